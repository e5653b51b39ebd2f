'use strict';
// The steps by which a plan gets past what blocked an earlier run (src/explore/ladder.rs).

const probes = require('../kernel/probes');
const { callDirectly } = require('./direct-call');
const { madeUpOutcome, supply } = require('./made-up');

module.exports = { callDirectly, install: () => probes.steerWith({ madeUpOutcome, supply }) };
