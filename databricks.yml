# databricks bundle deploy --var input=table:NAME --var out=DIR --var tables=PREFIX
# databricks bundle run gangs
bundle:
  name: factions
  databricks_cli_version: ">= 0.256.0" # from which *.whl means the latest wheel alone

variables:
  input:
    description: The edges, as table:catalog.schema.name, a Delta folder, or files in a volume.
    default: sample:wordnet
  out:
    description: The result folder, in a volume.
    default: /Volumes/main/default/factions/wordnet
  tables:
    description: The result is also saved as PREFIX_members, PREFIX_groups and PREFIX_edges.
    default: main.default.wordnet

artifacts:
  wheel:
    type: whl
    path: .
    build: python -m pip wheel --no-deps --wheel-dir dist .
    # Serverless caches an environment by the wheel's version, so each deployment gets a new one.
    dynamic_version: true

resources:
  jobs:
    gangs:
      name: factions gangs
      tasks:
        - task_key: gangs
          environment_key: factions
          max_retries: 2 # a retry resumes from the last finished wave
          python_wheel_task:
            package_name: factions
            entry_point: factions
            parameters:
              - gangs
              - ${var.input}
              - --out
              - ${var.out}
              - --tables
              - ${var.tables}
              - --engine
              - spark
              - --overwrite
      environments:
        - environment_key: factions
          spec:
            environment_version: "4"
            dependencies:
              - ./dist/*.whl

targets:
  dev:
    default: true
    mode: development
