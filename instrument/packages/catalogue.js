'use strict';
// Which stand-in each well-known package gets. A `*` stands for any text, and a sub-path goes with its package.

/** By module, the packages that it stands in for with code of its own. */
const WRITTEN = {
  './aws/v2': 'aws-sdk',
  './aws/v3': '@aws-sdk/* @smithy/*',
  './aws/wrappers': 'aws-xray-sdk* @aws-lambda-powertools/* aws-embedded-metrics',
  './aws/custom-resources': 'cfn-response cfn-response-async cfn-response-promise',
  './http/axios': 'axios redaxios',
  './http/fetch': 'node-fetch node-fetch-* cross-fetch isomorphic-fetch isomorphic-unfetch undici ky ky-universal',
  './http/got': 'got',
  './http/request':
    'request request-promise request-promise-native request-promise-any postman-request @cypress/request',
  './http/superagent': 'superagent',
  './utilities/async': 'async neo-async',
  './utilities/bluebird': 'bluebird',
  './utilities/lodash': 'lodash lodash-es lodash.* underscore',
  './utilities/promises': `p-limit p-queue p-map p-all p-retry p-series p-each-series p-timeout async-retry
    promise-retry exponential-backoff await-to-js co delay sleep-promise pify es6-promisify util.promisify es6-promise
    es6-promise-pool promise`,
  './utilities/q': 'q',
  './utilities/built-ins': `fs-extra graceful-fs mz mkdirp rimraf readable-stream pump through2 memorystream
    eventemitter3 follow-redirects btoa atob`,
};

/** By module of profiles, and then by profile, the packages that are guessed with its help. */
const PROFILED = {
  './known/sql': {
    pg: 'pg pg-pool serverless-postgres @vercel/postgres @neondatabase/serverless @netlify/neon',
    pgPromise: 'pg-promise',
    postgres: 'postgres',
    mysql: 'mysql mysql2 serverless-mysql promise-mysql mariadb',
    knex: 'knex',
    prisma: '@prisma/client .prisma/client',
    drizzle: 'drizzle-orm',
    kysely: 'kysely',
    sequelize: 'sequelize sequelize-typescript',
    typeorm: 'typeorm',
    supabase: '@supabase/*',
    tedious: 'tedious',
    otherSql: `mssql oracledb data-api-client faunadb fauna cassandra-driver @planetscale/database @libsql/client
      @tidbcloud/serverless snowflake-promise @databricks/sql athena-express`,
  },
  './known/stores': {
    mongodb: 'mongodb',
    mongoose: 'mongoose',
    redis: 'redis ioredis async-redis @redis/client iovalkey',
    restRedis: '@upstash/redis @vercel/kv',
    dynamoose: 'dynamoose',
    dynamoModels: 'dynamodb-toolbox dynamodb-onetable',
    dataMapper: '@aws/dynamodb-data-mapper',
    electrodb: 'electrodb',
    blobs: '@vercel/blob @vercel/edge-config @vercel/global-config @netlify/blobs',
    search: '@elastic/elasticsearch elasticsearch @opensearch-project/opensearch algoliasearch meilisearch typesense',
    queues: 'kafkajs mqtt async-mqtt amqplib bullmq bull',
  },
  './known/clouds': {
    firebase: 'firebase-admin firebase',
    firestore: '@google-cloud/firestore',
    googleCloud: '@google-cloud/* @googlemaps/routeoptimization @googlemaps/routing @googlemaps/places',
    googleApis: 'googleapis @googleapis/* google-auth-library',
    azure: '@azure/* azure-storage',
  },
  './known/apis': {
    stripe: 'stripe',
    twilio: 'twilio',
    nodemailer: 'nodemailer',
    mail: `@sendgrid/* sendgrid postmark mailgun-js mailgun.js @mailchimp/mailchimp_transactional mandrill-api sparkpost
      mailersend mailtrap sib-api-v3-sdk @getbrevo/brevo @emailjs/nodejs node-ses email-templates`,
    resend: 'resend',
    slack: '@slack/*',
    models: `openai @anthropic-ai/* @google/generative-ai @google/genai groq-sdk cohere-ai @mistralai/mistralai
      replicate @huggingface/inference together-ai ollama assemblyai @deepgram/sdk elevenlabs @fal-ai/client`,
    aiSdk: 'ai',
    sessions: 'next-auth @clerk/* @auth0/nextjs-auth0 aws-jwt-verify @upstash/ratelimit',
    processes: 'child-process-promise execa',
    github: '@octokit/* octokit probot',
    chatBots: 'node-telegram-bot-api telegraf grammy @line/bot-sdk discord.js twit twitter twitter-api-v2',
    batchingAnalytics: `posthog-node analytics-node @segment/analytics-node @rudderstack/rudder-sdk-node
      @amplitude/analytics-node @customerio/cdp-analytics-node @june-so/analytics-node`,
    mixpanel: 'mixpanel',
    monitoring: `@sentry/* raven dd-trace datadog-lambda-js newrelic @opentelemetry/* @lumigo/tracer epsagon @bugsnag/*
      applicationinsights`,
    browsers: 'puppeteer puppeteer-core playwright playwright-core chrome-aws-lambda @sparticuz/chromium',
    httpClients: 'needle phin urllib @hapi/wreck graphql-request ofetch aws-appsync @apollo/client apollo-client',
    restApi: `@notionhq/client contentful contentful-management auth0 pusher @hubspot/api-client shopify-api-node
      @mailchimp/mailchimp_marketing @pinecone-database/pinecone web-push cloudinary square openwhisk
      @cloudant/cloudant @upstash/qstash @upstash/vector @vercel/sdk @linear/sdk @sanity/client inngest svix plaid
      razorpay jsforce braintree paypal-rest-sdk @paypal/checkout-server-sdk @paypal/paypal-server-sdk
      @mollie/api-client @paddle/paddle-node-sdk mercadopago recurly coinbase-commerce-node shippo @easypost/api
      intercom-client node-zendesk jira-client jira.js asana trello @gitbeaker/* customerio-node mailchimp-api-v3 loops
      @novu/* @knocklabs/node @trycourier/courier @onesignal/node-onesignal onesignal-node expo-server-sdk apn
      @parse/node-apn @pusher/push-notifications-server pubnub @vonage/server-sdk nexmo messagebird plivo telnyx
      @workos-inc/node stytch @okta/okta-sdk-nodejs @mux/mux-node dropbox box-node-sdk minio ibm-watson
      @ibm-cloud/cloudant nano storyblok-js-client @datocms/cma-client-node @tryghost/admin-api
      @woocommerce/woocommerce-rest-api netlify @netlify/api cloudflare @qdrant/js-client-rest chromadb
      @clickhouse/client node-appwrite xero-node docusign-esign @datadog/datadog-api-client
      @googlemaps/google-maps-services-js spotify-web-api-node orb-billing dub tremendous pocketbase @upstash/workflow`,
  },
  './known/services': {
    airtable: 'airtable',
    botChecks: 'botid @arcjet/next @arcjet/node',
    caches: 'memcached memjs',
    chains: 'langchain @langchain/*',
    cloudMetadata: 'gcp-metadata',
    feeds: 'rss-parser',
    flags: '@launchdarkly/node-server-sdk @launchdarkly/vercel-server-sdk launchdarkly-node-server-sdk configcat-node',
    flagsSdk: 'flags @flags-sdk/* @vercel/flags',
    graphs: 'neo4j-driver gremlin',
    identity: '@okta/jwt-verifier jwks-rsa openid-client simple-oauth2',
    influx: '@influxdata/influxdb-client',
    loaders: 'protobufjs canvas',
    microsoftGraph: '@microsoft/microsoft-graph-client',
    sandboxes: '@vercel/sandbox e2b @e2b/code-interpreter',
    sheets: 'google-spreadsheet',
    transfers: 'ssh2-sftp-client basic-ftp node-ssh',
  },
  './known/local': {
    ids: 'uuid node-uuid uuidv4 nanoid ulid cuid @paralleldrive/cuid2 shortid',
    tokens: 'jsonwebtoken jwt-decode jwt-simple jose',
    passwords: 'bcrypt bcryptjs argon2',
    zod: 'zod',
    valibot: 'valibot',
    joi: 'joi @hapi/joi',
    yup: 'yup',
    dates: 'moment moment-timezone dayjs luxon date-fns date-fns-tz',
    parsers: 'js-yaml yaml qs query-string cookie json5 mustache ejs',
    forms: 'busboy @fastify/busboy',
    images: 'sharp jimp qrcode gm',
    quiet: `winston winston-* pino pino-* bunyan debug loglevel log4js lambda-log npmlog consola tslog signale
      @dazn/lambda-powertools-logger dotenv dotenv-* source-map-support reflect-metadata core-js regenerator-runtime
      @babel/polyfill babel-polyfill chalk colors morgan`,
    local: `validator ajv ajv-* jsonschema tv4 class-validator class-transformer ramda immutable crypto-js md5
      handlebars cheerio marked markdown-it xml2js fast-xml-parser csv-parse csv-parser csv-stringify papaparse mime
      mime-types http-errors http-status-codes semver slugify lru-cache node-cache faker @faker-js/faker chance
      form-data jszip archiver adm-zip pdfkit pdf-lib exceljs xlsx mailparser jwk-to-pem aws4 big.js decimal.js
      bignumber.js react react-dom graphql-tag better-sqlite3 @react-email/* @oslojs/* @noble/* js-base64 js-sha256
      object-hash otplib pako fflate ms pretty-ms superjson deepmerge deep-equal fast-deep-equal he escape-html
      sanitize-html dompurify isomorphic-dompurify linkedom postal-mime ua-parser-js libphonenumber-js ipaddr.js
      path-to-regexp url-join pluralize change-case camelcase clsx tailwind-merge fp-ts io-ts neverthrow`,
  },
};

/**
 * @param {string} names
 * @param {string} name
 */
const lists = (names, name) =>
  names.split(/\s+/).some((listed) => (listed.endsWith('*') ? name.startsWith(listed.slice(0, -1)) : listed === name));

/** @param {string} specifier */
const packageName = (specifier) => specifier.split('/', /^[@.]/.test(specifier) ? 2 : 1).join('/');

/**
 * @param {string} name
 * @returns {import('./types').Factory | undefined}
 */
function writtenStandIn(name) {
  const file = Object.entries(WRITTEN).find(([, names]) => lists(names, name))?.[0];
  return file && require(file).create;
}

/**
 * @param {string} name
 * @returns {import('./types').Profile | undefined}
 */
function profileOf(name) {
  for (const [file, profiles] of Object.entries(PROFILED)) {
    const key = Object.entries(profiles).find(([, names]) => lists(names, name))?.[0];
    if (key) return require(file)[key];
  }
  return undefined;
}

module.exports = { packageName, profileOf, writtenStandIn };
