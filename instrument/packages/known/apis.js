'use strict';
// The clients of hosted APIs: payments, mail, messages, models, code hosts, analytics and browsers.

const run = require('../../kernel/run');
const values = require('../../values');
const { failureOf } = require('../service');
const { API_VERBS, READS_REPLY, each, either, item, items, methods, traced } = require('./patterns');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Profile} Profile */

/** A client is made by a top-level function, such as `createClient`, whose name is no API verb. */
const TOP_LEVEL = /^\.?\w*$/;

/**
 * The event of a webhook whose signature is checked.
 * @param {Call} call
 */
function verifiedEvent({ label, args: [payload] }) {
  if (run.choose(label, ['succeeds', 'fails']) === 1) throw failureOf(label);
  return values.open(label, Object(payload) === payload && !Buffer.isBuffer(payload) ? payload : {});
}

/** @type {Profile} */
const restApi = {
  service: true,
  work: either(methods(API_VERBS), /\.uploader\.(?:destroy|rename|explicit)$|\.\w+Api\.\w+$/),
  sync: either(/^$|^\.(?!send|upload|trigger|publish)\w*$/, /\.(?:utils|webhooks?)\.(?!create$|list$|delete$)\w+$/),
  // Builders of requests have methods of these names too.
  unsure: either(
    READS_REPLY,
    /(?:Builder|Request|Params|Message|[tT]ransaction|[bB]atch|patch)\(\)\.(?!send$|commit$)\w+$/,
  ),
  classify: ({ mock }) => (/\.(?:transaction|patch)\(\).*\.commit$/.test(mock.path) ? 'work' : undefined),
};

/** @type {Profile} */
const stripe = {
  title: 'Stripe',
  work: /\(\)(?:\.\w+){2,}$/,
  sync: /\.(?:errors|webhooks)\./,
  methods: { constructEvent: verifiedEvent, constructEventAsync: async (call) => verifiedEvent(call) },
  replies: each('list search listLineItems', (call) => item(call, { data: items(call), has_more: false })),
};

/** @type {Profile} */
const twilio = {
  title: 'Twilio',
  work: methods('create fetch update remove list page sendMessage makeCall'),
  sync: /twiml|Response\(\)|jwt/i,
  replies: { list: items },
};

/** @type {Profile} */
const mail = {
  work: methods('send* request create API createContact updateContact'),
  setup: methods('verify close'),
};

/** @type {Profile} */
const slack = {
  title: 'Slack',
  work: /WebClient\(\)(?:\.\w+){2,}$|\.client(?:\.\w+){2,}$|\.(?:send|apiCall|filesUploadV2|say|respond)$/,
  computes: methods('ack'),
  setup: /App\(\)\.start$/,
  replies: { start: ({ mock }) => mock.result().value, '*': (call) => item(call, { ok: true }) },
};

/** @param {Call} call */
function completion(call) {
  const text = values.jsonText(`${call.label} text`);
  const choice = item(call, {
    index: 0,
    text,
    message: item(call, { role: 'assistant', content: text }),
    delta: { content: text },
  });
  const reply = { choices: [choice], content: [{ type: 'text', text }] };
  if (!call.args[0]?.stream) return item(call, call.mock.name === 'create' ? reply : { data: reply });
  return require('node:stream').Readable.from([item(call, reply)]);
}

/** @type {Profile} */
const models = {
  service: true,
  work: methods(`${API_VERBS} parse edit run embed* complete chat invoke generateContentStream sendMessageStream
    countTokens rerank classify transcribe* textGeneration textToImage chatCompletion featureExtraction convert`),
  sync: /^\.?\w*$|\.getGenerativeModel$|\.chats\.create$/,
  replies: {
    create: (call) => (/\.(?:completions|messages)\.create$/.test(call.mock.path) ? completion(call) : item(call)),
    ...each('createCompletion createChatCompletion', completion),
  },
};

/** @type {Profile} */
const aiSdk = { work: /^\.(?:generate\w+|embed\w*|experimental_generate\w+)$/, unsure: /^\.generateId$/, hooks: true };

/** @type {Profile} */
const sessions = {
  hooks: true,
  work: either(
    /^\.(?:getServerSession|getSession|currentUser|getAccessToken)$/,
    /\.(?:users|organizations|invitations)\.\w+$/,
    /\(\)\.(?:verify|limit|hydrate)$/,
  ),
};

/** @type {Profile} */
const processes = { work: /^$|^\.(?:exec|execFile|spawn|execa|execaCommand|\$)$/ };

/** @type {Profile} */
const github = {
  title: 'GitHub',
  sync: methods('create*Auth plugin defaults'),
  work: either(
    /\.rest\.\w+\.\w+$/,
    /\.(?:repos|issues|pulls|git|checks|actions|users|orgs|teams|apps|search|gists|reactions|activity)\.\w+$/,
    /\(\)\.(?:request|graphql|paginate)$/,
  ),
  replies: { paginate: items },
  opaque: methods('paginate create*Auth'),
};

/** @type {Profile} */
const chatBots = {
  work: methods(`send* reply* push* answer* edit* deleteMessage forwardMessage broadcast multicast getProfile getFile*
    getMe setWebhook setWebHook post put tweet get update uploadMedia getChat* getUpdates setMyCommands deleteWebhook`),
  sync: TOP_LEVEL,
  // Only a client's `get` and `update` are requests.
  unsure: /(?:\.(?:cache|options|session|state)|\(_\).*|\).*\).*)\.(?:get|update)$/,
};

/** @type {Profile} */
const batchingAnalytics = {
  buffered: methods('capture captureException identify track page screen group groupIdentify alias'),
  flush: methods('flush flushAsync shutdown shutdownAsync closeAndFlush'),
  work: methods('captureImmediate identifyImmediate isFeatureEnabled getFeatureFlag* getAllFlags'),
};

/**
 * Error trackers and tracers. Their own wrappers or layers send what they collect, which cannot be seen from here.
 * @type {Profile}
 */
const monitoring = {
  local: true,
  methods: each('withScope configureScope withIsolationScope startSpan startActiveSpan trace', traced),
};

/** @type {Profile} */
const browsers = {
  title: 'browser',
  work: methods(`goto click type fill select screenshot pdf content title evaluate* $ $$ $eval $$eval waitFor*
    setContent setViewport setUserAgent emulate* addStyleTag addScriptTag reload newPage`),
  setup: methods('launch connect close executablePath'),
  opaque: methods('evaluate* $eval $$eval waitForFunction addInitScript on'),
  replies: each('screenshot pdf', () => Buffer.from('bytes')),
};

/** @type {Profile} */
const httpClients = {
  work: /^$|\.(?:get|post|put|patch|delete|head|request|query|mutate|mutation|rawRequest)$/,
};

module.exports = {
  aiSdk,
  processes,
  sessions,
  batchingAnalytics,
  browsers,
  chatBots,
  github,
  httpClients,
  mail,
  models,
  monitoring,
  restApi,
  slack,
  stripe,
  twilio,
  nodemailer: { ...mail, callbackOnly: true },
  mixpanel: {
    title: 'Mixpanel',
    callbackOnly: true,
    work: methods('track track_batch import* set set_once increment alias'),
  },
  resend: { ...restApi, title: 'Resend', replies: { '*': (/** @type {Call} */ call) => item(call, { error: null }) } },
};
