#!/usr/bin/env bash
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

usage() {
  cat <<'TEXT'
Usage: ./spark-submit.sh JOB INPUT --out DIR [options of the job] [options below] [-- SPARK...]

Runs jobs/JOB.py with spark-submit. The job's options are those of `factions JOB --help`.

  --master URL      local[*] unless given: spark://HOST:PORT, yarn, k8s://...
  --profile NAME    conf/NAME.properties, or a file. By default it follows the master:
                    laptop, standalone, yarn or kubernetes.
  --ship-env        Pack factions and its libraries and send them along, so that workers need
                    only a Python of the same minor version. Run `factions compile` first, and
                    they need not compile either.
  --conf KEY=VALUE  This and spark-submit's other usual options win over the profile.
                    Anything after -- goes to spark-submit as it is.

The driver's Python is $PYSPARK_DRIVER_PYTHON, else .venv here, else a python3 with factions;
failing those, .venv is set up. Spark is $SPARK_HOME, else that Python's pyspark.
TEXT
}
fail() { echo "Error: $*" >&2; exit 2; }

case ${1:-} in
  -h | --help) usage; exit 0 ;;
  "") usage >&2; exit 2 ;;
esac
job=$1; shift
[[ $job != _* && -f $here/jobs/$job.py ]] || fail "there is no job \"$job\" in $here/jobs."

master="" named="" profile="" ship="" arguments=() spark=() archives=() jars=()
while (($#)); do
  word=$1; shift
  case ${word%%=*} in
    --) spark+=("$@"); break ;;
    --ship-env) ship=yes ;;
    --master | --profile | --archives | --conf | --deploy-mode | --name | --queue | --jars | \
      --packages | --repositories | --files | --py-files | --num-executors | --driver-memory | \
      --driver-cores | --executor-memory | --executor-cores | --total-executor-cores)
      if [[ $word == *=* ]]; then value=${word#*=}; else
        (($#)) || fail "$word needs a value."
        value=$1; shift
      fi
      case ${word%%=*} in
        --master) master=$value ;;
        --profile) profile=$value ;;
        --archives) archives+=("$value") ;;
        --name) named=$value ;;
        --jars) jars+=("$value") ;;
        *) spark+=("${word%%=*}" "$value") ;;
      esac ;;
    *) arguments+=("$word") ;;
  esac
done

# Both have a --name. It is the job's only beside --attributes; after --, it is always Spark's.
if [[ -n $named && " ${arguments[*]:-}" == *" --attributes"* ]]; then arguments+=(--name "$named")
elif [[ -n $named ]]; then spark=(--name "$named" ${spark[@]+"${spark[@]}"}); fi

# Spark's other ways to name the master pick the profile too. The flag wins over the setting.
previous="" stated=""
for word in ${spark[@]+"${spark[@]}"}; do
  case "$previous $word" in
    "--master "*) master=$word ;;
    *" --master="*) master=${word#*=} ;;
    "--conf spark.master="* | "-c spark.master="* | *" --conf=spark.master="*) stated=${word#*spark.master=} ;;
  esac
  previous=$word
done
master=${master:-$stated}

if [[ -z $profile ]]; then
  case $master in
    spark://*) profile=standalone ;;
    yarn) profile=yarn ;;
    k8s://*) profile=kubernetes ;;
    *) profile=laptop ;;
  esac
fi
[[ -f $profile ]] || profile=$here/conf/$profile.properties
[[ -f $profile ]] || fail "there is no profile $profile."

# As --conf, since --properties-file would hide the cluster's own spark-defaults.conf.
settings=()
while read -r line || [[ -n $line ]]; do
  if [[ ${line%$'\r'} =~ ^([^#![:space:]=][^[:space:]=]*)[[:space:]=]+(.*)$ ]]; then
    settings+=(--conf "${BASH_REMATCH[1]}=${BASH_REMATCH[2]}")
    [[ ${BASH_REMATCH[1]} != spark.master ]] || master=${master:-${BASH_REMATCH[2]}}
  fi
done <"$profile"
[[ -z $master ]] || settings+=(--master "$master")

has() { "$1" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$2'))" 2>/dev/null; }
ready() { has "$1" factions && { [[ -n ${SPARK_HOME:-} ]] || has "$1" pyspark; }; }
python=${PYSPARK_DRIVER_PYTHON:-$here/.venv/bin/python}
if [[ -z ${PYSPARK_DRIVER_PYTHON:-} ]] && ! ready "$python"; then
  if ready python3; then python=$(command -v python3); else make -C "$here" spark >&2; fi
fi
ready "$python" || fail "$python lacks factions or pyspark."
export PYSPARK_DRIVER_PYTHON=$python
export SPARK_HOME=${SPARK_HOME:-$("$python" -m factions.runtime.spark.submit home)}

if [[ $master == local* ]]; then
  export SPARK_LOCAL_IP=${SPARK_LOCAL_IP:-127.0.0.1} PYSPARK_PYTHON=${PYSPARK_PYTHON:-$python}
elif [[ -n $ship ]]; then
  archives+=("$("$python" -m factions.runtime.spark.submit pack "$here/.cache")")
  for process in executorEnv yarn.appMasterEnv kubernetes.driverEnv; do
    settings+=(--conf "spark.$process.PYTHONPATH=factions-code:factions-env")
  done
fi
if [[ $job == dac && "${jars[*]:-} ${spark[*]:-}" != *graphframes* && ${arguments[*]:-} != *--scc?scipy* ]]; then
  found=$("$python" -m factions.runtime.spark.submit jars)
  [[ -z $found ]] || jars+=("$found")
fi
# --jars and --archives replace the settings of those names, so they must repeat them.
configured() {
  local defaults=${SPARK_CONF_DIR:-$SPARK_HOME/conf}/spark-defaults.conf
  "$python" -m factions.runtime.spark.submit setting "$1" "$defaults" "${settings[@]}" ${spark[@]+"${spark[@]}"}
}
add() {
  local flag=$1 list; shift
  list=$(configured "spark.$flag")
  settings+=("--$flag" "$(IFS=,; echo "${list:+$list,}$*")")
}
((${#jars[@]} == 0)) || add jars "${jars[@]}"
((${#archives[@]} == 0)) || add archives "${archives[@]}"
# In cluster mode the driver runs elsewhere, where this machine's Python is not.
if [[ " ${spark[*]:-} " == *"--deploy-mode"?"cluster "* || " ${spark[*]:-} ${settings[*]} " == *"deployMode=cluster "* ]]; then
  unset PYSPARK_DRIVER_PYTHON
else # spark.pyspark.python, meant for the workers, would win over the variable
  settings+=(--conf "spark.pyspark.driver.python=$python")
fi

exec "$SPARK_HOME/bin/spark-submit" --name "factions $job" "${settings[@]}" ${spark[@]+"${spark[@]}"} \
  "$here/jobs/$job.py" ${arguments[@]+"${arguments[@]}"}
