//! Each platform's conventions.

use super::support::Project;
use super::{found, listed};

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
        ("a/netlify/functions/object.mjs", "export default { fetch() {}, config: { path: '/object' } };"),
        ("a/netlify/functions/on-deploy.mjs", "export default { deploySucceeded(event) {} };"),
        ("a/netlify/functions/settings.mjs", "export default { users: [] };"),
        ("a/netlify/functions/old/old.js", "exports.handler = async (event) => {};"),
        ("a/netlify/functions/old/helper.js", "export default (text) => text;"),
        ("b/netlify.toml", "[functions]\ndirectory = 'server'"),
        ("b/server/tick.js", "export default async () => {}; export const config = { schedule: '@daily' };"),
    ];
    assert_eq!(
        found(&files),
        [
            "a/netlify/functions/new.mts#default: netlify, http /new",
            "a/netlify/functions/object.mjs#default: netlify, http /object",
            "a/netlify/functions/old/old.js#handler: netlify, http /.netlify/functions/old",
            "a/netlify/functions/on-deploy.mjs#default: netlify, http /.netlify/functions/on-deploy",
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
        ("c/tasks.js", "const worker = { async scheduled(controller, env) {} }; export default worker;"),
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
            "c/tasks.js#default: cloudflare, schedule",
            "d/src/index.ts#default: cloudflare",
            "index.js#default: cloudflare",
        ]
    );
}

#[test]
fn middleware_of_next_and_of_vercel_but_not_of_express() {
    let files = [
        ("a/package.json", r#"{ "dependencies": { "next": "15" } }"#),
        ("a/pages/api/.auth/callback.ts", NODE),
        ("a/middleware.ts", "import { guard } from '@clerk/nextjs'; export default guard();"),
        ("b/package.json", "{}"),
        ("b/middleware.js", "import { next } from '@vercel/functions'; export default (request) => next();"),
        ("c/vercel.json", "{}"),
        ("c/app/views.js", ""),
        ("c/middleware.js", "module.exports = (req, res, next) => next();"),
    ];
    assert_eq!(
        found(&files),
        [
            "a/middleware.ts#default: next, http /",
            "a/pages/api/.auth/callback.ts#default: next, http /api/.auth/callback",
            "b/middleware.js#default: vercel, http /",
        ]
    );
}

#[test]
fn an_app_is_a_function_only_in_a_vercel_project_that_has_no_other_way_in() {
    let app = "import express from 'express'; export default express();";
    let files = [
        ("linked/package.json", "{}"),
        ("linked/.gitignore", "node_modules\r\n.vercel\r\n"),
        ("linked/src/server.ts", app),
        ("plain/package.json", "{}"),
        ("plain/app.js", app),
        ("routed/package.json", "{}"),
        ("routed/vercel.json", "{}"),
        ("routed/app.js", app),
        ("routed/api/index.js", "export { default } from '../app';"),
        ("routed/api/typed.ts", "export default (a: VercelRequest, b: VercelResponse) => b.end();"),
    ];
    assert_eq!(
        found(&files),
        [
            "linked/src/server.ts#default: vercel, http",
            "routed/api/index.js#default: vercel, http /api",
            "routed/api/typed.ts#default: vercel, http /api/typed",
        ]
    );
    assert_eq!(listed(&Project::new(&files), &["plain/app.js#default"]), ["plain/app.js#default: vercel"]);
}

#[test]
fn a_google_entry_may_have_any_name_and_pass_functions_on() {
    let files = [
        ("package.json", r#"{ "main": "app.js", "dependencies": { "@google-cloud/functions-framework": "3" } }"#),
        ("app.js", "exports.greet = require('./greet').greet;"),
        ("greet.js", "exports.greet = (req, res) => {};"),
    ];
    assert_eq!(found(&files), ["app.js#greet: google, http"]);
}

#[test]
fn an_azure_function_may_be_registered_by_a_helper() {
    let files = [
        ("package.json", r#"{ "dependencies": { "@azure/functions": "4" } }"#),
        ("route.js", "exports.route = (name, handler) => require('@azure/functions').app.get(name, handler);"),
        ("orders.js", "require('./route').route('orders', async (request, context) => {});"),
    ];
    assert_eq!(found(&files), ["orders.js#orders: azure, http GET /orders"]);
}
