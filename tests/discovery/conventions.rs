//! Each platform's conventions.

use super::found;

const NODE: &str = "export default async (req, res) => res.end();";

#[test]
fn next_routes() {
    let files = [
        ("package.json", "{}"),
        (
            "src/app/(shop)/orders/[id]/route.ts",
            "const get = () => 1; export { get as GET }; export const dynamic = 'auto';",
        ),
        ("src/app/api/test/[...rest]/route.js", "import { handlers } from 'auth'; export const { POST } = handlers;"),
        ("src/app/_private/route.ts", "export function GET() {}"),
        ("src/app/page.tsx", "export default function Page() { return <p />; }"),
        ("src/pages/api/old.js", NODE),
        ("src/pages/api/old.test.js", NODE),
        ("src/middleware.ts", "import { NextResponse } from 'next/server'; export function middleware(request) {}"),
    ];
    assert_eq!(
        found(&files),
        [
            "src/app/(shop)/orders/[id]/route.ts#GET: next, http GET /orders/{id}",
            "src/app/api/test/[...rest]/route.js#POST: next, http POST /api/test/{rest+}",
            "src/middleware.ts#middleware: next, http /",
            "src/pages/api/old.js#default: next, http /api/old",
        ]
    );
}

#[test]
fn vercel_functions_but_not_whatever_else_is_in_a_folder_called_api() {
    let files = [
        ("api/node.js", "module.exports = (req, res) => res.end();"),
        ("api/web.ts", "export function POST(request: Request) {}\nexport default (req, res) => {};"),
        ("api/fetch.js", "export default { fetch(request) {} };"),
        ("api/index.js", "import express from 'express'; export default express();"),
        ("api/_shared/reply.js", NODE),
        ("api/client.js", "export default async function getUser(id) {}"),
        ("api/router.js", "module.exports = require('express').Router();"),
        ("api/guard.js", "export default (req, res, next) => next();"),
        ("src/api/controller.js", NODE),
    ];
    assert_eq!(
        found(&files),
        [
            "api/fetch.js#default: vercel, http /api/fetch",
            "api/index.js#default: vercel, http /api",
            "api/node.js#default: vercel, http /api/node",
            "api/web.ts#POST: vercel, http POST /api/web",
        ]
    );
}

#[test]
fn netlify_functions_in_the_default_and_the_configured_folder() {
    let files = [
        (
            "a/netlify/functions/new.mts",
            "export default async (request) => {}; export const config = { path: '/new' };",
        ),
        ("a/netlify/functions/old/old.js", "exports.handler = async (event) => {};"),
        ("a/netlify/functions/old/helper.js", "export default (text) => text;"),
        ("b/netlify.toml", "[functions]\ndirectory = 'server'"),
        ("b/server/tick.js", "export default async () => {}; export const config = { schedule: '@daily' };"),
    ];
    assert_eq!(
        found(&files),
        [
            "a/netlify/functions/new.mts#default: netlify, http /new",
            "a/netlify/functions/old/old.js#handler: netlify, http /.netlify/functions/old",
            "b/server/tick.js#default: netlify, schedule",
        ]
    );
}

#[test]
fn google_functions_registered_or_exported() {
    let files = [
        (
            "a/index.js",
            "import { cloudEvent } from '@google-cloud/functions-framework'; cloudEvent('resize', () => {});",
        ),
        ("b/package.json", r#"{ "dependencies": { "@google-cloud/pubsub": "4" } }"#),
        ("b/index.js", "exports.greet = (req, res) => {}; exports.consume = (message, context) => {};"),
        ("b/controllers/users.js", "exports.list = (req, res) => {};"),
    ];
    assert_eq!(
        found(&files),
        ["a/index.js#resize: google", "b/index.js#consume: google, pubsub", "b/index.js#greet: google, http"]
    );
}

#[test]
fn firebase_functions_are_loaded_through_the_entry_once() {
    let index = "
import * as functions from 'firebase-functions/v1';
export const web = functions.region('eu').runWith({}).https.onRequest((req, res) => {});
export const key = functions.config().key;
export * as orders from './orders';
export * from './tick';
";
    let files = [
        ("functions/package.json", r#"{ "main": "lib/index.js" }"#),
        ("functions/tsconfig.json", r#"{ "compilerOptions": { "outDir": "lib" }, "include": ["src"] }"#),
        ("functions/lib/index.js", "exports.web = require('firebase-functions').https.onRequest(() => {});"),
        ("functions/src/index.ts", index),
        (
            "functions/src/orders.ts",
            "import { onDocumentCreated } from 'firebase-functions/v2/firestore';
             export const made = onDocumentCreated('o/{id}', () => {});",
        ),
        (
            "functions/src/tick.ts",
            "import { onSchedule } from 'firebase-functions/v2/scheduler';
             export const tick = onSchedule('daily', () => {});",
        ),
    ];
    assert_eq!(
        found(&files),
        [
            "functions/src/index.ts#orders.made: firebase, other onDocumentCreated",
            "functions/src/index.ts#tick: firebase, schedule onSchedule",
            "functions/src/index.ts#web: firebase, http onRequest",
        ]
    );
}

#[test]
fn azure_v4_registrations() {
    let module = "
import { app as azure, output } from '@azure/functions';
export async function order(request, context) {}
const name = 'order';
azure.http(name, { methods: ['GET', 'POST'], route: 'orders/{id}', handler: order });
azure.storageQueue('drain', { handler() {} });
require('durable-functions').app.activity('step', { handler() {} });
azure.setup({});
output.storageQueue({ queueName: 'q' });
";
    assert_eq!(
        found(&[("src/functions/f.ts", module)]),
        [
            "src/functions/f.ts#drain: azure, queue storageQueue",
            "src/functions/f.ts#order: azure, http GET /orders/{id}, http POST /orders/{id}",
            "src/functions/f.ts#step: azure, other activity",
        ]
    );
}

#[test]
fn cloudflare_workers_and_pages_functions() {
    let files = [
        ("a/worker.js", "export default { async fetch(request, env, ctx) {}, async queue(batch, env) {} };"),
        ("b/functions/api/[id].ts", "export const onRequestPost = async (context) => {};"),
        ("c/store.js", "export default { async fetch(id) {} };"),
        ("d/package.json", "{}"),
        ("d/wrangler.toml", "name = 'd'"),
        ("d/src/index.ts", "import { Hono } from 'hono'; export default new Hono().get('/', (c) => c.text(''));"),
        ("index.js", "addEventListener('fetch', (event) => event.respondWith(new Response()));"),
    ];
    assert_eq!(
        found(&files),
        [
            "a/worker.js#default: cloudflare, http, queue",
            "b/functions/api/[id].ts#onRequestPost: cloudflare, http POST /api/{id}",
            "d/src/index.ts#default: cloudflare",
            "index.js#default: cloudflare",
        ]
    );
}
