//! `--wait-until`, with Vercel's and Next.js's own packages.

use crate::oracle::observe_once;
use crate::support::{POST, Project, assert_has};
use crate::{fix_all, git_apply};

const HELPER: &str = "export function audit(what) {
  fetch(`https://api.example.com/audit/${what}`);
  return what;
}
";

/// Bodies of a handler that returns a `Response`.
const BODIES: [(&str, &str); 7] = [
    ("a dropped call", "void post('/mail').catch(console.error);"),
    ("a loop", "for (const id of [1, 2]) post(`/items/${id}`);"),
    ("forEach", "[1, 2].forEach(async (id) => {\n  await post(`/items/${id}`);\n});"),
    ("a race", "await Promise.race([post('/primary'), post('/replica')]);"),
    ("a timer", "setTimeout(() => post('/flush'), 5);"),
    ("a drop in a dropped chain", "post('/lookup').then(() => {\n  post('/mail');\n});"),
    ("a helper in another file", "console.log(audit('seen'));"),
];

struct Platform {
    name: &'static str,
    file: &'static str,
    export: &'static str,
    /// The handler's file around its body, and the body's indentation.
    around: (&'static str, &'static str, &'static str),
    manifest: (&'static str, &'static str),
}

fn keeps_every_shape_alive(platform: Platform) {
    let Platform { name, file, export, around: (open, close, margin), manifest } = platform;
    let mut repaired = String::new();
    for (shape, body) in BODIES {
        let statements = format!("await post('/orders');\n{body}\nreturn new Response('ok', {{ status: 201 }});");
        let statements: String = statements.lines().map(|line| format!("{margin}{line}\n")).collect();
        let up = "../".repeat(file.matches('/').count());
        let import = format!("import {{ audit }} from '{up}lib/audit.mjs';\n\n");
        let source =
            format!("{}{POST}\n{open}\n{statements}{close}\n", if body.contains("audit") { &import } else { "" });
        let project = Project::new(&[(file, &source), ("lib/audit.mjs", HELPER), manifest]).with_packages("fix");
        let seen = || observe_once(&project, name, &format!("{file}#{export}"));
        let before = seen();
        let patch = fix_all(&project, &["--wait-until", "--diff"]).stdout;
        git_apply(&project, &patch);
        seen().assert_repairs(&before, true, shape);
        repaired += &format!("=== {shape}\n{patch}");
    }
    insta::assert_snapshot!(name, repaired);
}

#[test]
fn vercel() {
    keeps_every_shape_alive(Platform {
        name: "vercel",
        file: "api/order.mjs",
        export: "POST",
        around: ("export async function POST(request) {", "}", "  "),
        manifest: ("vercel.json", "{}"),
    });
}

#[test]
fn next() {
    keeps_every_shape_alive(Platform {
        name: "next",
        file: "app/order/route.mjs",
        export: "POST",
        around: ("export async function POST(request) {", "}", "  "),
        manifest: ("package.json", r#"{ "dependencies": { "next": "16" } }"#),
    });
}

#[test]
fn netlify() {
    keeps_every_shape_alive(Platform {
        name: "netlify",
        file: "netlify/functions/order.mjs",
        export: "default",
        around: ("export default async (request) => {", "};", "  "),
        manifest: ("netlify.toml", ""),
    });
}

#[test]
fn cloudflare() {
    keeps_every_shape_alive(Platform {
        name: "cloudflare",
        file: "src/index.mjs",
        export: "default",
        around: ("export default {\n  async fetch(request) {", "  },\n};", "    "),
        manifest: ("wrangler.toml", "name = \"shop\"\nmain = \"src/index.mjs\"\n"),
    });
}

#[test]
fn work_after_a_reply_on_vercel_is_kept_alive_or_moved_before_it() {
    let source = format!(
        "{POST}
export default async function handler(req, res) {{
  res.status(202).json({{ accepted: true }});
  const {{ status }} = await post('/lookup');
  await post(`/mail/${{status}}`);
}}
"
    );
    for mode in ["--wait-until", "--await"] {
        let project = Project::new(&[("api/signup.mjs", &source), ("vercel.json", "{}")]).with_packages("fix");
        let seen = || observe_once(&project, "vercel", "api/signup.mjs#default");
        let before = seen();
        let output = fix_all(&project, &[mode]);
        seen().assert_repairs(&before, mode == "--wait-until", mode);
        assert_eq!(output.stdout.contains("npm install @vercel/functions"), mode == "--wait-until");
    }
}

#[test]
fn the_projects_own_helper_is_used_if_it_works() {
    let route = format!("{POST}export async function POST() {{\n  void post('/mail');\n  return new Response();\n}}\n");
    let helper = |call: &str| {
        format!(
            "import {{ waitUntil }} from '@vercel/functions';\n\
             export function later(label, task) {{\n  {call}(task().catch(() => console.error(label)));\n}}\n"
        )
    };
    let cases = [("waitUntil", "  later('post', () => post('/mail'));"), ("if (false) waitUntil", "  waitUntil(post(")];
    for (call, expected) in cases {
        let project = Project::new(&[("vercel.json", "{}"), ("api/mail.js", &route), ("lib/later.js", &helper(call))]);
        fix_all(&project, &["--wait-until"]);
        assert_has(&project.read("api/mail.js"), expected);
    }
}

#[test]
fn a_keep_alive_call_that_does_nothing_on_the_platform_is_replaced() {
    let source = format!(
        "import {{ waitUntil }} from '@vercel/functions';\n{POST}\
         export default {{\n  async fetch() {{\n    return notify();\n  }},\n}};\n\
         function notify() {{\n  waitUntil(post('/mail'));\n  return new Response();\n}}\n"
    );
    let project = Project::new(&[("wrangler.toml", "name = \"shop\"\nmain = \"index.js\"\n"), ("index.js", &source)]);
    fix_all(&project, &["--wait-until"]);
    assert_eq!(project.read("index.js"), source.replace("@vercel/functions", "cloudflare:workers"));
}

#[test]
fn work_inside_work_that_is_kept_alive_is_simply_awaited() {
    let source = format!(
        "import {{ after }} from 'next/server';\n{POST}\
         async function settle() {{\n  void post('/mail');\n  await post('/ledger');\n}}\n\
         async function greet() {{\n  void post('/hello');\n}}\n\
         export async function POST() {{\n  await greet();\n  \
         after(async () => {{\n    await settle();\n    await greet();\n  }});\n  return new Response();\n}}\n"
    );
    let manifest = ("package.json", r#"{ "dependencies": { "next": "16" } }"#);
    let project = Project::new(&[manifest, ("app/pay/route.js", &source)]);
    let output = fix_all(&project, &["--wait-until"]);
    let expected = source.replace("void post('/mail')", "await post('/mail')");
    assert_eq!(project.read("app/pay/route.js"), expected.replace("void post('/hello')", "after(post('/hello'))"));
    assert_has(&output.stdout, "a failure of POST /mail now skips POST /ledger");
}

#[test]
fn a_branch_that_looks_for_an_absent_keep_alive_goes_with_its_call() {
    let route = |body: &str| {
        format!(
            "{POST}function later(event, job) {{\n  const promise = job();\n{body}}}\n\
             export function POST(event) {{\n  later(event, () => post('/mail'));\n  return new Response();\n}}\n"
        )
    };
    let bodies = [
        "  const wait = event.platform?.context?.waitUntil;\n  if (typeof wait === 'function') {\n    \
         wait(promise);\n    return;\n  }\n",
        "  if (event.platform?.context?.waitUntil) event.platform.context.waitUntil(promise);\n",
    ];
    for body in bodies {
        let project = sveltekit(&route(body));
        fix_all(&project, &["--wait-until"]);
        let expected =
            format!("import {{ waitUntil }} from '@vercel/functions';\n\n{}", route("  waitUntil(promise);\n"));
        assert_eq!(project.read(SVELTEKIT_ROUTE), expected);
    }
}

#[test]
fn a_function_gets_no_plain_await_if_another_route_waits_for_it() {
    let pay = format!(
        "import {{ after }} from 'next/server';\n{POST}\
         export async function settle() {{\n  void post('/mail');\n}}\n\
         export async function POST() {{\n  after(async () => {{\n    await settle();\n  }});\n  \
         return new Response();\n}}\n"
    );
    let retry = "import { settle } from '../pay/route.js';\n\
                 export async function GET() {\n  await settle();\n  return new Response();\n}\n";
    let manifest = ("package.json", r#"{ "dependencies": { "next": "16" } }"#);
    for (caller, expected) in [("route.js", "  after(post('/mail'));"), ("pay.test.js", "  await post('/mail');")] {
        let project = Project::new(&[manifest, ("app/pay/route.js", &pay), (&format!("app/retry/{caller}"), retry)]);
        fix_all(&project, &["--wait-until", "app/pay/route.js"]);
        assert_has(&project.read("app/pay/route.js"), expected);
    }
}

#[test]
fn a_helper_is_imported_with_the_extension_that_deno_needs() {
    let helper = "export function later(task: Promise<unknown>, label: string) {\n  \
                  EdgeRuntime.waitUntil(task.catch(() => console.error(label)));\n}\n";
    let source = "function audit() {\n  fetch('https://api.example.com/audit', { method: 'POST' });\n}\n\
                  Deno.serve(() => {\n  audit();\n  return new Response();\n});\n";
    let file = "supabase/functions/pay/index.ts";
    let project = Project::new(&[(file, source), ("supabase/functions/_shared/later.ts", helper)]);
    fix_all(&project, &["--wait-until"]);
    assert_has(&project.read(file), "import { later } from '../_shared/later.ts';");
    assert_has(&project.read(file), "{ method: 'POST' }), 'audit');");
}

#[test]
fn a_helper_is_imported_by_the_frameworks_alias() {
    let helper =
        "import { waitUntil } from '@vercel/functions';\nexport function later(task) {\n  waitUntil(task);\n}\n";
    let route = "import { post } from '$lib/post';\n\
                 export function POST() {\n  post('/mail');\n  return new Response();\n}\n";
    let project = sveltekit(route);
    project.write("src/lib/post.js", format!("{POST}export {{ post }};\n"));
    project.write("src/lib/server/later.js", helper);
    fix_all(&project, &["--wait-until"]);
    assert_has(&project.read(SVELTEKIT_ROUTE), "import { later } from '$lib/server/later';");
}

const SVELTEKIT_ROUTE: &str = "src/routes/mail/+server.js";

/// A SvelteKit application on Vercel, with one route.
fn sveltekit(route: &str) -> Project {
    let manifest = r#"{ "devDependencies": { "@sveltejs/kit": "2", "@sveltejs/adapter-vercel": "5" } }"#;
    let config = "import adapter from '@sveltejs/adapter-vercel';\nexport default { kit: { adapter: adapter() } };\n";
    Project::new(&[("package.json", manifest), ("svelte.config.js", config), (SVELTEKIT_ROUTE, route)])
}

#[test]
fn several_drops_get_plain_calls_and_one_note_on_the_package() {
    let route = format!(
        "type Host = {{ waitUntil?: () => void }};\n{POST}export function POST(request: Request) {{\n  \
         post(`/a/${{request?.method}}`).catch(console.error);\n  post('/b');\n  return new Response();\n}}\n"
    );
    let project = Project::new(&[("vercel.json", "{}"), ("api/mail.ts", &route)]);
    let output = fix_all(&project, &["--wait-until"]);
    assert_has(&project.read("api/mail.ts"), "  waitUntil(post(`/a/${request?.method}`).catch(console.error));");
    assert_eq!(output.stdout.matches("npm install @vercel/functions").count(), 1);
}
