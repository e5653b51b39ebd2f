'use strict';
// The process that `pgraph` starts for one handler. It plays each plan that it is sent and returns the trace.

const channel = require('./kernel/channel');
const { play, prepareProcess } = require('./kernel/player');
const run = require('./kernel/run');

function playNext() {
  run.begin(channel.receive());
  play((result, trace) => {
    channel.send({ type: 'played', ...result }, trace);
    playNext();
  });
}

run.configure(channel.receive());
prepareProcess();
playNext();
