'use strict';
// The clients of Google Cloud, Firebase and Azure.

const values = require('../../values');
const { isFunction } = require('../guess/mock-value');
const { callService } = require('../service');
const { API_VERBS, download, each, either, isFound, item, items, methods, saveFile, upload } = require('./patterns');

/** @typedef {import('../types').Call} Call */
/** @typedef {import('../types').Profile} Profile */

/** A path has no arguments, so `limit(1)` leaves a step of this name in it. */
const ONE = 'limitToOne';
const LIMITED_TO_ONE = new RegExp(`\\.${ONE}\\(\\)(?!.*\\.(?:collection|ref|child)\\b)`);

/** @param {Call} call */
const limit = ({ mock, args: [count] }) => (count === 1 ? mock.member(ONE) : mock).result().value;

/**
 * Firestore and the Realtime Database each use one verb for a document and for a query, so a snapshot serves for all.
 * @param {Call} call
 * @param {string} [id]
 * @returns {import('../types').Bag}
 */
function snapshot(call, id) {
  const { mock, label } = call;
  const exists = id !== undefined || isFound(call);
  const data = exists ? values.open(`${label}.data()`, {}) : undefined;
  const ids = LIMITED_TO_ONE.test(mock.path) ? ['first'] : ['first', 'second'];
  const docs = exists && id === undefined ? ids.map((name) => snapshot(call, name)) : [];
  // The Admin SDK's Firestore has `exists` as a field; the Realtime Database and the web SDK have it as a method.
  const isMethod = /database|\.ref\(|\.getDoc|^\.onSnapshot/i.test(mock.path + mock.library.name);
  return {
    id: id ?? 'first',
    key: id ?? 'first',
    docs,
    docChanges: () => docs.map((doc) => ({ type: 'added', doc })),
    size: docs.length,
    empty: !exists,
    exists: isMethod ? () => exists : exists,
    ref: mock.result().member('ref').value,
    data: () => data,
    val: () => data ?? null,
    toJSON: () => data ?? null,
    get: (/** @type {string} */ field) => data?.[/** @type {never} */ (field)],
    child: (/** @type {string} */ name) => snapshot(call, name),
    hasChild: () => exists,
    hasChildren: () => exists,
    numChildren: () => docs.length,
    forEach: (/** @type {import('../types').Fn} */ visit) => docs.some((doc) => visit(doc) === true),
  };
}

/**
 * A listener hears of the present state once, unless it is removed first. Listening is no work of its own.
 * @param {Call} call
 */
function subscribe(call) {
  const observer = call.args.at(-1);
  const [onNext, onError] = isFunction(observer) ? call.args.filter(isFunction) : [observer?.next, observer?.error];
  let isListening = true;
  callService(
    { label: call.label, setup: true },
    () => snapshot(call),
    (error, reply) => isListening && (error ? onError?.(error) : onNext?.(reply)),
  );
  return () => void (isListening = false);
}

/**
 * Google's clients give a list whose first item is the answer.
 * @param {(call: Call) => unknown} answer
 * @returns {(call: Call) => unknown}
 */
const inList = (answer) => (call) => values.open(call.label, [answer(call)]);

/** @param {Call} call */
function downloaded({ label, args: [options] }) {
  const content = Buffer.from(values.jsonText(label));
  if (typeof options?.destination === 'string') saveFile(options.destination, content);
  return content;
}

/** @type {Profile['replies']} */
const STORAGE_REPLIES = {
  download: inList(downloaded),
  exists: inList(isFound),
  getSignedUrl: inList(() => 'https://storage.googleapis.com/bucket/object'),
  ...each('getFiles getBuckets', inList(items)),
};

/** @type {Profile['callbackArguments']} */
const spreadList = (error, reply) => (error ? [error] : [null, ...(Array.isArray(reply) ? reply : [reply])]);

const STREAMS = { createReadStream: download, createWriteStream: upload };
const STORAGE_WORK = `upload download save exists copy move makePublic makePrivate setMetadata getMetadata getFiles
  deleteFiles getSignedUrl`;

/** @type {Profile} */
const firebase = {
  title: 'Firebase',
  work: methods(`get set update delete add create remove push once transaction runTransaction commit listDocuments
    listCollections getAll recursiveDelete setWithPriority send* subscribeToTopic unsubscribeFromTopic getUser*
    listUsers createUser updateUser deleteUser* setCustomUserClaims verify*Token verifySessionCookie createSessionCookie
    createCustomToken revokeRefreshTokens generate*Link getDoc getDocs setDoc addDoc updateDoc deleteDoc enqueue
    getTemplate getServerTemplate publishTemplate publishModel signIn* createUserWith* getDownloadURL uploadBytes
    createModel updateModel deleteModel getModel listModels unpublishModel importUsers validateTemplate rollback
    listVersions createTenant updateTenant deleteTenant getTenant listTenants getAccessToken getCountFromServer
    uploadString deleteObject setPriority
    ${STORAGE_WORK}`),
  // A batch, a transaction and a bulk writer only collect their writes.
  sync: either(
    /(?:[bB]atch\(\)|bulkWriter\(\)|runTransaction\(_\)).*\.(?:set|update|delete|create)$|FieldValue\.\w+$/,
    methods(
      'collection collectionGroup doc ref child where orderBy* equalTo startAt startAfter endAt bucket file batch',
    ),
  ),
  opaque: methods('transaction withConverter'),
  classify: ({ mock, args }) => (mock.name === 'push' && args.length === 0 ? 'sync' : undefined),
  methods: { ...STREAMS, ...each('onSnapshot onValue', subscribe), ...each('limit limitToFirst limitToLast', limit) },
  replies: {
    ...STORAGE_REPLIES,
    ...each('get once getDoc getDocs', (call) => snapshot(call)),
    ...each('listDocuments listCollections', items),
    getAll: (call) => [snapshot(call, 'first'), snapshot(call, 'second')],
    transaction: (call) => ({ committed: true, snapshot: snapshot(call) }),
  },
  callbackArguments: (error, reply, { mock }) => (mock.name === 'once' ? (error ? [] : [reply]) : [error, reply]),
};

/** The methods of a generated client that send nothing. Those that end in `Async` or `Stream` are read later. */
const NOT_A_REQUEST = /^(?:close|initialize|on|once|match\w+Name|streaming\w+|\w+(?:Path|Async|Stream))$/;

/** @type {Profile} */
const googleCloud = {
  service: true,
  classify: ({ mock: { name, path } }) =>
    /^[^()]*Client\(\)\.\w+$/.test(path) && !NOT_A_REQUEST.test(name) ? 'work' : undefined,
  title: 'Google Cloud',
  callbackOnly: true,
  work: methods(`${API_VERBS} ${STORAGE_WORK} access* *Detection annotate* analyze* detect* translate* recognize
    synthesize* run* load write commit batch* export* import* start* stop* set*Policy predict
    generateContentStream setProjectId createQueryJob countTokens`),
  sync: either(
    /\.(?:createQuery|createPropertyFilter|getGenerativeModel|\w+Path)$/,
    /\.transaction\(\)\.(?:save|delete|upsert|insert|update)$/,
  ),
  methods: STREAMS,
  replies: {
    ...each('publish publishMessage publishJSON', () => 'message-1'),
    ...each('query runQuery getQueryResults getRows', inList(items)),
    ...STORAGE_REPLIES,
  },
  callbackArguments: spreadList,
};

/** @type {Profile} */
const googleApis = {
  title: 'Google API',
  // Every method of a resource is a request; those of `auth` and of a reply are judged by the evidence.
  unsure: /\(\)\.(?:auth|context|credentials|transporter)\.|\(\).*\(\).*\.(?!request$|getAccessToken$)\w+$/,
  work: either(
    /\(\)\.\w+\.(?:\w+\.)*\w+$/,
    /\.(?:authorize|getClient|getToken|getAccessToken|verifyIdToken|getIdTokenClient|getProjectId|request)$/,
  ),
};

/** @type {Profile} */
const azure = {
  title: 'Azure',
  service: true,
  work: methods(`${API_VERBS} read readAll replace fetchAll fetchNext exists set* begin* receive* complete* abandon*
    submitTransaction appendBlock syncCopy* analyze* pollUntilDone merge* index*Documents suggest autocomplete peek*
    schedule* deadLetter* defer* renew* stageBlock commitBlockList undelete backup* restore* recover* rotateKey bulk
    getToken getUserDelegationKey getClientAccessToken createKey createEcKey createRsaKey getKey getDeletedKey
    beginDeleteKey purgeDeletedKey recognize* extract* detect*`),
  sync: either(
    /\.(?:tryAdd\w*|query|readAll|list\w*|generate\w*Sas\w*|generate\w*SAS\w*)$/,
    /^\.(?:createHttpHeaders|createPipeline\w*|setLogLevel|getBearerTokenProvider)$/,
  ),
  // The older `azure-storage` takes a callback for what the newer packages page through.
  classify: ({ mock, args }) =>
    mock.name.startsWith('list') && typeof args.at(-1) === 'function' ? 'work' : undefined,
  replies: {
    downloadToBuffer: ({ label }) => Buffer.from(values.jsonText(label)),
    download: (call) => item(call, { readableStreamBody: require('node:stream').Readable.from([Buffer.from('{}')]) }),
    fetchAll: (call) => ({ resources: items(call) }),
    exists: isFound,
    getSecret: (call) => item(call, { value: values.jsonText(call.label) }),
  },
};

module.exports = { azure, firebase, firestore: { ...firebase, title: 'Firestore' }, googleApis, googleCloud };
