'use strict';
// The clients of smaller services, where a few named methods are all the work that there is.

const { items, methods } = require('./patterns');

/** @typedef {import('../types').Profile} Profile */

/** @type {Profile} */
const identity = {
  work: methods(`verifyAccessToken verifyIdToken getSigningKey getSigningKeys getToken getAccessToken discover discovery
    acquireToken* authorizationCodeGrant refreshAccessToken userinfo introspect revoke revokeAll`),
  sync: /\.(?:accessToken\.create|createToken|authorizeURL)$/,
};

/** @type {Profile} */
const flags = {
  work: methods('variation variationDetail boolVariation allFlagsState forceRefreshAsync'),
  setup: methods('waitForInitialization initialize'),
};

/**
 * The Flags SDK. Its providers fetch their definitions, while its own `getProviderData` only describes the flags.
 * It has no `work` pattern, so that `mergeProviderData` waits for the promises that it is given.
 * @type {Profile}
 */
const flagsSdk = {
  classify({ mock: { library, path } }) {
    const isProvider = /^@flags-sdk\/|\/providers\//.test(library.name);
    return (isProvider ? /^\.get\w+Data$|Client\.allFlagsState$/ : /^\.precompute$/).test(path) ? 'work' : undefined;
  },
};

/** @type {Profile} */
const chains = {
  work: methods(`invoke batch call predict embedQuery embedDocuments addDocuments similaritySearch* fromDocuments
    fromTexts load`),
  // Prompts and parsers share these methods with the models, and do no I/O.
  unsure: /Prompt|Parser|Splitter|Runnable|\.tool\(/,
};

/** @type {Profile} */
const graphs = {
  connection: true,
  work: methods('run executeQuery executeRead executeWrite readTransaction writeTransaction toList iterate submit'),
};

/** @type {Profile} */
const transfers = {
  connection: true,
  work: methods('get put fastGet fastPut list delete rename mkdir exists upload* download* execCommand putFile'),
  setup: methods('connect access end close'),
};

/** @type {Profile} */
const caches = {
  connection: true,
  work: /\(\)\.(?:get|getMulti|set|add|replace|del|delete|incr|increment|decr|decrement|touch)$/,
};

/** @type {Profile} */
const airtable = {
  title: 'Airtable',
  work: methods(`all firstPage eachPage find create update replace destroy save fetch patchUpdate putUpdate
    updateFields`),
  sync: methods('get set getId select base table configure'),
  unsure: /\.eachPage$/,
  replies: { all: items, firstPage: items },
};

/** @type {Profile} */
const sheets = {
  title: 'Google Sheets',
  work: methods(`loadInfo loadCells loadHeaderRow getRows addRow addRows addSheet setHeaderRow saveUpdatedCells save
    delete clear clearRows updateProperties useServiceAccountAuth`),
  replies: { getRows: items },
};

/** @type {Profile} */
const feeds = { work: methods('parseURL') };

/** @type {Profile} */
const sandboxes = {
  work: /\.Sandbox\.(?:create|get|list)$|\.(?:runCommand|runCode|getCommand|writeFiles|readFile|mkDir|stop|kill)$/,
};

/** @type {Profile} */
const botChecks = { work: /^\.checkBotId$|\(\)\.protect$/ };

/** @type {Profile} */
const cloudMetadata = { work: /^\.(?:instance|project|universe|bulk|isAvailable)$/ };

/** @type {Profile} */
const microsoftGraph = {
  title: 'Microsoft Graph',
  work: /\.api\(\).*\.(?:get|post|create|put|patch|update|delete|del|getStream|putStream)$/,
};

/** @type {Profile} */
const influx = {
  title: 'InfluxDB',
  buffered: methods('writePoint writePoints writeRecord writeRecords'),
  flush: methods('flush close'),
  work: methods('collectRows collectLines queryRaw'),
};

/** @type {Profile} */
const loaders = { work: /^\.(?:load|loadImage)$/ };

module.exports = {
  airtable,
  botChecks,
  caches,
  chains,
  cloudMetadata,
  feeds,
  flags,
  flagsSdk,
  graphs,
  identity,
  influx,
  loaders,
  microsoftGraph,
  sandboxes,
  sheets,
  transfers,
};
