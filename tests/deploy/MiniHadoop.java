import java.io.File;
import java.io.FileOutputStream;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;

/** HDFS and YARN on loopback. Their addresses go to the folder that is the one argument. */
public class MiniHadoop {
  static final String HOST = "127.0.0.1";

  public static void main(String[] arguments) throws Exception {
    File folder = new File(arguments[0]);
    YarnConfiguration settings = new YarnConfiguration();
    settings.set(MiniDFSCluster.HDFS_MINIDFS_BASEDIR, new File(folder, "hdfs").getPath());
    MiniDFSCluster hdfs = new MiniDFSCluster.Builder(settings).numDataNodes(1).build();
    hdfs.waitActive();

    for (String daemon : new String[] {"resourcemanager", "nodemanager"}) {
      settings.set("yarn." + daemon + ".hostname", HOST);
      settings.set("yarn." + daemon + ".bind-host", HOST);
    }
    settings.setBoolean("yarn.nodemanager.vmem-check-enabled", false);
    settings.setBoolean("yarn.nodemanager.pmem-check-enabled", false);
    settings.setBoolean("yarn.nodemanager.disk-health-checker.enable", false);
    settings.setInt("yarn.minicluster.yarn.nodemanager.resource.memory-mb", 32768);
    settings.set(
        "yarn.nodemanager.env-whitelist", "JAVA_HOME,JAVA_TOOL_OPTIONS,PATH,LANG,SPARK_LOCAL_IP");
    settings.set("yarn.scheduler.capacity.root.queues", "default");
    settings.setInt("yarn.scheduler.capacity.root.default.capacity", 100);
    settings.setInt("yarn.scheduler.capacity.maximum-am-resource-percent", 1);
    MiniYARNCluster yarn = new MiniYARNCluster("factions", 1, 1, 1);
    yarn.init(settings);
    yarn.start();
    yarn.waitForNodeManagersToConnect(60_000);

    Configuration core = new Configuration(false);
    core.set("fs.defaultFS", "hdfs://" + HOST + ":" + hdfs.getNameNodePort());
    core.set("dfs.replication", "1");
    write(core, new File(folder, "core-site.xml"));
    Configuration site = new Configuration(false);
    for (String service : new String[] {"address", "scheduler.address", "webapp.address"}) {
      String key = "yarn.resourcemanager." + service;
      site.set(key, yarn.getConfig().get(key).replaceFirst(".*:", HOST + ":"));
    }
    write(site, new File(folder, "yarn-site.xml"));
    System.out.println("Hadoop is up");
    Thread.currentThread().join();
  }

  static void write(Configuration settings, File file) throws Exception {
    try (OutputStream stream = new FileOutputStream(file)) {
      settings.writeXml(stream);
    }
  }
}
