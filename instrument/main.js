'use strict';
// The process that `pgraph` starts. It is sent a handler's settings and then plans, and returns a trace for each plan.

const channel = require('./kernel/channel');

// The other files are written while Node starts, and are there once the first message comes.
const firstSettings = channel.receive();
const { play } = require('./kernel/player');
const { prepareProcess } = require('./kernel/process');
const run = require('./kernel/run');

function playNext() {
  let message = channel.receive();
  for (; 'target' in message; message = channel.receive()) run.configure(message);
  run.begin(message);
  play((result, trace) => {
    channel.send({ type: 'played', ...result }, trace);
    playNext();
  });
}

run.configure(firstSettings);
prepareProcess();
playNext();
