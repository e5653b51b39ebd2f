//! A made-up value follows from what the code does with it.

use crate::support::{POST, Project, error_lines};
use crate::{finds, finds_in};
use serde_json::json;

#[test]
fn compared_values_come_from_constants_tables_and_other_modules() {
    let project = Project::handler(
        "const { KINDS, planOf } = require('./plans');
        const actions = {
          keep: () => post('/keep'),
          drop: () => { post('/drop'); }, // lost
        };
        exports.handler = async ({ kind, action, account, secret }) => {
          if (secret !== process.env.SHARED_SECRET) throw new Error('refused');
          if (kind === KINDS.refund) post('/refund'); // lost
          if (planOf({ account }) === 'team') post('/team'); // lost
          await actions[action]();
        };",
    );
    project.write(
        "plans.js",
        "exports.KINDS = Object.freeze({ sale: 's', refund: 'r' });
        exports.planOf = ({ account }) => account.billing.plan.toLowerCase();",
    );
    let report = finds_in(&project, "handler.js", &[]);
    assert!(report["findings"].to_string().contains(r#"event.action = \"drop\""#), "{report:#}");
}

#[test]
fn text_splits_into_the_parts_that_are_read() {
    finds(
        "const decode = (part) => Buffer.from(part, 'base64').toString();
        exports.handler = async ({ headers }) => {
          const [scheme, credentials] = headers.authorization.split(' ');
          const [user, password] = decode(credentials).split(':');
          if (scheme !== 'Basic' || user !== 'admin' || password !== process.env.PASSWORD) throw new Error('no');
          const parts = headers['x-token'].split('.');
          if (parts.length !== 3) throw new Error('no');
          if (JSON.parse(decode(parts[1])).tenant.tier === 'gold') post('/gold'); // lost
        };",
    );
}

#[test]
fn a_helper_does_not_mix_up_the_values_that_pass_through_it() {
    finds(
        "const either = (value, fallback) => value ?? fallback;
        const load = (path, callback) => post(path).then((reply) => reply.json()).then((data) => callback(null, data));
        exports.handler = async (event) => {
          const [first, second] = [either(event.first, null).inner.x, either(event.second, '')];
          const found = await new Promise((resolve) => load('/all', (error, all) => resolve(all.map(({ n }) => -n))));
          if (first && typeof second === 'string' && found[0] < 0) post('/apart'); // lost
        };",
    );
}

#[test]
fn made_up_values_behave_as_plain_data() {
    finds(
        "const assert = require('assert');
        const count = (node) => 1 + (node.children ?? []).reduce((sum, child) => sum + count(child), 0);
        exports.handler = async (event) => {
          console.log(event, JSON.stringify(event));
          assert.equal(await event.user, event.user);
          assert.equal({ ...event.user }.name, event.user.name);
          assert.equal(structuredClone(event).user.name, event.user.name);
          assert.equal(Object.freeze(event.user).address.city.length > 0, true);
          assert.deepEqual(Object.keys(event.user).sort(), ['address', 'name']);
          assert(count(event.tree) > 2);
          delete event.tree;
          assert(!('tree' in event));
          post('/plain'); // lost
        };",
    );
}

#[test]
fn text_is_found_to_have_a_part_that_is_worked_out_at_run_time() {
    let report = finds(
        "exports.handler = async ({ files, system }) => {
          const matches = files.filter((file) => file.name.startsWith(`build-${system}-`));
          const [only] = matches;
          if (matches.length === 1) post('/' + only.name); // lost
        };",
    );
    assert!(report["findings"][0]["reached_by"]["choices"].to_string().contains("build-sample-"), "{report:#}");
}

#[test]
fn text_of_the_code_itself_has_another_part_only_by_force() {
    let project = Project::handler(
        "exports.handler = async ({ system }) => {
          if ('first'.startsWith(`build-${system}-`)) post('/first');
        };",
    );
    let reached_by = &project.lint(&[])["findings"][0]["reached_by"];
    assert_eq!(reached_by["choices"], json!([]));
    assert_ne!(reached_by["forced"], json!([]));
}

#[test]
fn a_copy_of_made_up_data_does_not_replace_the_codes_own_client() {
    finds(
        "exports.handler = async (event) => {
          const job = { logger: { note() {} }, ...event.settings };
          job.logger.note(job.title);
          post('/done'); // lost
        };",
    );
}

#[test]
fn the_default_is_of_the_declared_type_and_has_the_parts_that_are_read_into() {
    let code = "interface Job { mode: 'fast' | 'slow'; session: any }
        function limitOf(job: Job) {
          if (job.mode === 'fast') return 1;
          if (job.mode === 'slow') return 2;
          throw new Error('unknown mode');
        }
        function isSignedIn(user) {
          if (user && user.token) return true;
          return false;
        }
        export const handler = async (job: Job) => {
          post(`/${limitOf(job)}/${isSignedIn(job.session.user)}/${job.session.user.token}`); // lost
        };";
    let project = Project::new(&[("handler.ts", &format!("{POST}{code}"))]);
    let report = finds_in(&project, "handler.ts", &[]);
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
}

#[test]
fn a_date_whose_methods_are_called_is_an_object() {
    finds(
        "const AWS = require('aws-sdk');
        exports.handler = async () => {
          const { Snapshots } = await new AWS.EC2().describeSnapshots({}).promise();
          for (const { StartTime, checked } of Snapshots) {
            if (Date.now() - StartTime.getTime() > 86400000) post('/old'); // lost
            post('/' + checked.toDate().getFullYear()); // lost
          }
        };",
    );
}

#[test]
fn a_list_has_each_kind_of_item_that_is_looked_for() {
    finds(
        "exports.handler = async ({ members }) => {
          const payer = members.find((member) => member.role === 'payer');
          const position = members.findIndex((member) => member.role === 'payee');
          if (payer && position >= 0) post(`/${payer.id}/${members[position].account.number}`); // lost
        };",
    );
}

#[test]
fn a_made_up_key_does_not_stop_ciphers_and_signatures() {
    finds(
        "const crypto = require('crypto');
        const { SECRET, PRIVATE_KEY, PUBLIC_KEY } = process.env;
        exports.handler = async ({ iv, sealed, proof }) => {
          if (!crypto.createVerify('sha256').update(sealed).verify(PUBLIC_KEY, proof, 'base64')) return;
          const decipher = crypto.createDecipheriv('aes-256-cbc', Buffer.from(SECRET, 'hex'), Buffer.from(iv, 'hex'));
          const { plan } = JSON.parse(decipher.update(sealed, 'hex', 'utf8') + decipher.final('utf8'));
          const cipher = crypto.createCipheriv('aes-128-gcm', SECRET, iv);
          const receipt = Buffer.concat([cipher.update(plan), cipher.final(), cipher.getAuthTag()]);
          const signature = crypto.createSign('sha256').update(receipt).sign(PRIVATE_KEY, 'hex');
          if (plan === 'team') post('/' + signature); // lost
        };",
    );
}

#[test]
fn a_value_keeps_its_own_checks_through_nested_helpers() {
    let report = finds(
        "const safe = (value) => String(value).trim();
        const text = (value) => safe(value);
        const checked = (value, pattern) => text(value);
        const date = (value) => { if (!/^\\d{4}-\\d\\d$/.test(checked(value))) throw new Error('bad date'); };
        const code = (value) => { if (!/^[A-Z]{3}$/.test(checked(value))) throw new Error('bad code'); };
        const validate = (order) => { date(order.month); code(order.currency); };
        exports.handler = async (event) => {
          validate(event);
          post('/valid'); // lost
        };",
    );
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
}

#[test]
fn copies_spreads_and_replacements_shape_values() {
    finds(
        "exports.handler = async (event) => {
          const item = JSON.parse(JSON.stringify(event.stored));
          const highest = Math.max(...event.scores);
          event.html.replace(/<img src=\"([a-z]+)\"/g, (tag, name) => {
            post(`/${item.owner.name.trim()}/${highest}/${name}`); // lost
          });
        };",
    );
}

#[test]
fn two_fields_choose_from_a_table_of_tables() {
    finds(
        "const resolvers = {
          Query: { order: () => post('/order') },
          Mutation: { cancel: () => { post('/cancel'); } }, // lost
        };
        exports.handler = async (event) => {
          const fields = resolvers[event.typeName];
          if (fields && fields[event.fieldName]) return fields[event.fieldName](event);
        };",
    );
}

#[test]
fn work_that_node_cuts_off_over_a_forced_value_is_no_finding() {
    let project = Project::handler(
        "exports.handler = () => new Promise((resolve, reject) => {
          const [body] = [];
          const request = require('https').request('https://api.example.com/a', (res) => res.resume().on('end', resolve));
          request.on('error', reject).setTimeout(100, () => { request.destroy(); resolve(post('/again')); });
          try {
            if (body) request.write(body);
            request.end();
          } catch (error) { reject(error); }
        });",
    );
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
}

#[test]
fn work_that_a_missing_file_cuts_off_is_no_finding() {
    let project = Project::handler(
        "const upload = (file) => post(`/${require('fs').readFileSync(`${__dirname}/${file}`).length}`);
        exports.handler = async () => { await Promise.all(['handler.js', 'built/a.bin'].map(upload)); };",
    );
    assert_eq!(error_lines(&project.lint(&[])), [0; 0]);
}
