'use strict';
// The handler's environment: nothing of the caller's, and what its platform would set.

const path = require('node:path');
const run = require('../kernel/run');
const values = require('../values');

/** It does not exist, so tools that look for credentials there find none. */
const HOME = path.resolve('/home/sbx_user');
const REGION = 'us-east-1';
const MAC = '02:00:00:00:00:01';
const KEY = 'not-a-real-key';
const PROJECT = 'example-project';
/** pgraph passes these on only with `--allow-run`. */
const { PATH: hostPath, HOME: hostHome } = process.env;

const EVERYWHERE = {
  HOME,
  PATH: '/usr/local/bin:/usr/bin:/bin',
  LANG: 'en_US.UTF-8',
  AWS_REGION: REGION,
  AWS_DEFAULT_REGION: REGION,
  AWS_ACCESS_KEY_ID: 'AKIAIOSFODNN7EXAMPLE',
  AWS_SECRET_ACCESS_KEY: 'not-a-real-secret-access-key',
  AWS_SESSION_TOKEN: 'not-a-real-session-token',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_SUPPRESS_MAINTENANCE_MODE_MESSAGE: '1',
};

/** Clients read these by themselves and refuse to start without them; placeholders are only for the user's code. */
const FOR_CLIENTS = {
  ...Object.fromEntries(['OPENAI', 'ANTHROPIC', 'GROQ', 'PINECONE', 'RESEND'].map((name) => [`${name}_API_KEY`, KEY])),
  UPSTASH_REDIS_REST_URL: 'https://cache.example.com',
  UPSTASH_REDIS_REST_TOKEN: KEY,
  KV_REST_API_URL: 'https://cache.example.com',
  KV_REST_API_TOKEN: KEY,
};

/** @typedef {import('../kernel/messages').Handler} Target */

/** @param {Target} target */
const google = (target) => ({
  FUNCTION_TARGET: target.export,
  K_SERVICE: 'function',
  K_REVISION: '1',
  GCLOUD_PROJECT: PROJECT,
  GOOGLE_CLOUD_PROJECT: PROJECT,
});

/** @param {Target} target */
const lambda = (target) => ({
  AWS_EXECUTION_ENV: `AWS_Lambda_nodejs${target.nodeMajor ?? 22}.x`,
  AWS_LAMBDA_FUNCTION_NAME: 'example-function',
  AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
  AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1024',
  AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
  AWS_LAMBDA_LOG_GROUP_NAME: '/aws/lambda/example-function',
  AWS_LAMBDA_LOG_STREAM_NAME: '2026/01/15/[$LATEST]0',
  LAMBDA_TASK_ROOT: target.root,
  _X_AMZN_TRACE_ID: 'Root=1-6968d6c0-000000000000000000000001;Parent=0000000000000001;Sampled=0',
});

const vercel = () => ({ VERCEL: '1', VERCEL_ENV: 'production', VERCEL_REGION: 'iad1' });

/** @param {Target} target */
const openwhisk = (target) => ({
  __OW_API_HOST: 'https://openwhisk.example.com',
  __OW_API_KEY: 'example:key',
  __OW_NAMESPACE: 'guest',
  __OW_ACTION_NAME: `/guest/${target.export}`,
});

/** @type {Record<string, (target: Target) => Record<string, string>>} */
const BY_PLATFORM = {
  lambda,
  openwhisk,
  vercel,
  netlify: () => ({ NETLIFY: 'true', SITE_NAME: 'example', URL: 'https://example.netlify.app' }),
  google,
  firebase: (target) => ({ ...google(target), FIREBASE_CONFIG: firebaseConfig() }),
  azure: () => ({ FUNCTIONS_WORKER_RUNTIME: 'node', WEBSITE_SITE_NAME: 'function' }),
};

const firebaseConfig = () =>
  JSON.stringify({
    projectId: PROJECT,
    databaseURL: `https://${PROJECT}.firebaseio.com`,
    storageBucket: `${PROJECT}.appspot.com`,
  });

/**
 * The object for `process.env`.
 * @param {(name: string) => unknown} [bindingOf] gives what the platform puts there in place of text
 */
function create(bindingOf) {
  const { allow, env, runtime, target } = run.settings;
  const platform = BY_PLATFORM[runtime]?.(target);
  /** @type {Record<string, string>} */
  const defaults = { ...EVERYWHERE, ...FOR_CLIENTS, ...platform };
  if (allow.run && hostPath) defaults.PATH = hostPath;
  // A dummy token would spoil a real key, and a default region would contradict a given one.
  if ('AWS_ACCESS_KEY_ID' in env) delete defaults.AWS_SESSION_TOKEN;
  defaults.AWS_REGION = defaults.AWS_DEFAULT_REGION = env.AWS_REGION ?? env.AWS_DEFAULT_REGION ?? REGION;
  return values.environment({ ...defaults, ...env }, bindingOf);
}

/**
 * The environment for a real child process, which may need the caller's home folder.
 * @param {NodeJS.ProcessEnv} given
 */
const forChild = (given) => ({ ...given, ...(given.HOME === HOME && hostHome ? { HOME: hostHome } : {}) });

/** `os` reads the real account, whatever `process.env` says. */
function guardOs() {
  const user = { uid: 1000, gid: 1000, username: path.basename(HOME), homedir: HOME, shell: null };
  Object.assign(require('node:os'), {
    homedir: () => HOME,
    hostname: () => 'localhost',
    userInfo: () => ({ ...user }),
    networkInterfaces: () => ({ eth0: [{ address: '192.0.2.2', family: 'IPv4', internal: false, mac: MAC }] }),
    setPriority() {},
  });
}

module.exports = { create, forChild, guardOs };
