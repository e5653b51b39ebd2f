'use strict';
// The routes of a router that pgraph does not know, as the user's code adds them.

const run = require('../../kernel/run');
const outline = require('../../kernel/outline');

/** A router that pgraph knows picks its own routes. */
const routers = run.perRun(() => ({ hasKnown: false }));

const writtenRoutes = () => (routers().hasKnown ? [] : outline.writtenRoutes());

module.exports = { noteKnownRouter: () => void (routers().hasKnown = true), writtenRoutes };
