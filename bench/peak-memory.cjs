const { existsSync, readFileSync } = require('node:fs');

/** The most memory that this process has had, in MB. On Linux, `maxRSS` starts from the size of the parent. */
module.exports = function peakMemory() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
};
