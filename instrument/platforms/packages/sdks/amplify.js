'use strict';
// `$amplify/env/NAME`, which Amplify writes for each function to give its variables types.

module.exports = { create: () => ({ env: process.env }) };
