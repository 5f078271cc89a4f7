import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathFilter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.parquet.hadoop.ParquetOutputCommitter;
import org.apache.spark.TaskContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.SparkPlugin;
import org.apache.spark.util.TaskCompletionListener;

/**
 * Fails each task's first attempt once its files are whole. As on Databricks, those files stay in
 * the table's folder, where only Spark's reader knows to skip them.
 */
public class FailingCommitter extends ParquetOutputCommitter {
  private static final String UNCOMMITTED = "-uncommitted.parquet";
  private final Path table;

  public FailingCommitter(Path table, TaskAttemptContext context) throws IOException {
    super(table, context);
    this.table = table;
  }

  @Override
  public boolean needsTaskCommit(TaskAttemptContext context) throws IOException {
    if (TaskContext.get().attemptNumber() > 0 || !super.needsTaskCommit(context)) {
      return super.needsTaskCommit(context);
    }
    Configuration settings = context.getConfiguration();
    FileSystem disk = table.getFileSystem(settings);
    for (FileStatus file : disk.listStatus(getWorkPath())) {
      Path left = new Path(table, file.getPath().getName() + UNCOMMITTED);
      FileUtil.copy(disk, file.getPath(), disk, left, false, settings);
    }
    throw new IOException("This attempt fails after writing.");
  }

  public static class Committed implements PathFilter {
    @Override
    public boolean accept(Path path) {
      return !path.getName().endsWith(UNCOMMITTED);
    }
  }

  /** Fails the first attempt of every other task too, once its shuffle files or result are made. */
  public static class OtherTasks implements SparkPlugin, ExecutorPlugin, TaskCompletionListener {
    public DriverPlugin driverPlugin() {
      return null;
    }

    public ExecutorPlugin executorPlugin() {
      return this;
    }

    public void onTaskStart() {
      TaskContext.get().addTaskCompletionListener(this);
    }

    public void onTaskCompletion(TaskContext task) {
      if (task.attemptNumber() == 0 && !task.isFailed()) {
        throw new IllegalStateException("This attempt fails at its end.");
      }
    }
  }
}
