'use strict';
// V8's settings for a process that plays many short runs. Each run makes its functions and objects anew, so most of
// what the optimising compiler does is thrown away, and Node waits for that compiler before each virtual step.

const { setFlagsFromString } = require('node:v8');

/** Once a flag has changed, Node compiles its own modules from source. A small lint is over before this many runs. */
const RUNS_BEFORE_TUNING = 12;

/** Ten times V8's defaults, under the names that each version knows. */
const LATER_OPTIMISING =
  parseInt(process.versions.v8) < 12
    ? ['--interrupt-budget=1350000']
    : ['--invocation-count-for-maglev=4000', '--invocation-count-for-turbofan=30000'];

let runs = 0;

function noteRun() {
  if (++runs === RUNS_BEFORE_TUNING) LATER_OPTIMISING.forEach((flag) => setFlagsFromString(flag));
}

module.exports = { noteRun };
