// Preloaded into a command: at exit it prints the most heap in use, which is reached just before a
// collection or at the end. The system's own peak would not do, since Linux hands it down from the
// parent process.
import { writeSync } from 'node:fs';
import { GCProfiler } from 'node:v8';

const profiler = new GCProfiler();
profiler.start();
process.on('exit', () => {
  const peaks = profiler
    .stop()
    .statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
  writeSync(
    process.stderr.fd,
    `\npeak heap ${Math.max(process.memoryUsage().heapUsed, ...peaks)}\n`,
  );
});
