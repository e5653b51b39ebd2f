'use strict';
// Packages that cannot run against the fakes. They get a stand-in even when they are installed.

const run = require('../kernel/run');

/** @param {string} names patterns, between white space */
const anyOf = (names) => new RegExp(`^(?:${names.trim().split(/\s+/).join('|')})(?:/|$)`);

/** These connect from native code, or speak a protocol that is not faked. */
const CONNECTS = anyOf(String.raw`
  @prisma/client \.prisma/client pg-native oracledb odbc ibm_db couchbase node-rdkafka @confluentinc/kafka-javascript
  zeromq grpc node-libcurl aws-iot-device-sdk(?:-v2)? libsql @libsql/client
  mssql tedious cassandra-driver neo4j-driver memcached memjs mqtt async-mqtt nats ldapjs
  ssh2 ssh2-sftp-client ftp basic-ftp
  firebase-admin @google-cloud/(?!functions-framework|logging-|opentelemetry-|precise-date|promisify)[\w-]+
  @azure/(?:cosmos|service-bus|event-hubs|storage-(?:blob|queue|file-share)|data-tables|identity|keyvault-secrets)`);
/** These write files from native code. */
const WRITES = anyOf('sqlite3 better-sqlite3 duckdb @duckdb/node-api leveldown classic-level lmdb sharp');
/** These drive a browser, which they start as a child process and talk to over a socket. */
const BROWSES = anyOf('puppeteer(?:-core|-extra)? playwright(?:-core)? chrome-aws-lambda @sparticuz/chromium(?:-min)?');

/** @param {string} specifier */
function needsStandIn(specifier) {
  const { net, write } = run.settings.allow;
  return BROWSES.test(specifier) || (!net && CONNECTS.test(specifier)) || (!write && WRITES.test(specifier));
}

module.exports = { needsStandIn };
