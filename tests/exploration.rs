//! Generated events, replies and variables reach the code behind checks, with no branch forced.

mod support;

use serde_json::{Value, json};
use support::{POST, Project, error_lines};

/// Lints `code`, in which each line that ends in `// lost` must be found by choosing values alone.
fn finds_in(project: &Project, file: &str, arguments: &[&str]) -> Value {
    let report = project.lint(arguments);
    let source = project.read(file);
    let marked = source.lines().zip(1..).filter(|(line, _)| line.ends_with("// lost")).map(|(_, number)| number);
    assert_eq!(error_lines(&report), marked.collect::<Vec<u64>>(), "{}", report["handlers"][0]["coverage"]);
    for finding in report["findings"].as_array().unwrap() {
        assert_eq!(finding["reached_by"]["forced"], json!([]));
    }
    report
}

fn finds(code: &str) -> Value {
    finds_in(&Project::handler(code), "handler.js", &[])
}

/// The same, for a function whose manifest gives it `trigger`.
fn finds_with_trigger(trigger: &str, code: &str) -> Value {
    let project = Project::handler(code);
    let function = format!("functions:\n  one:\n    handler: handler.handler\n    events:\n      - {trigger}\n");
    project.write("serverless.yml", format!("service: one\nprovider:\n  name: aws\n{function}"));
    finds_in(&project, "handler.js", &[])
}

#[test]
fn a_body_passes_every_check_at_once() {
    let report = finds(
        "exports.handler = async (event) => {
          const { email, age, tags, code, name, role, site, agreed } = JSON.parse(event.body);
          if (typeof email !== 'string' || !email.includes('@')) return { statusCode: 400 };
          if (!Number.isInteger(age) || age < 18 || age > 120) return { statusCode: 400 };
          if (!Array.isArray(tags) || tags.length === 0) return { statusCode: 400 };
          if (!/^[A-Z]{3}-\\d{4}$/.test(code) || name.length < 12) return { statusCode: 400 };
          if (!['admin', 'editor'].includes(role) || agreed !== true) throw new Error('refused');
          post(new URL(site).pathname); // lost
        };",
    );
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
}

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
fn typescript_types_name_the_trigger_and_enums_give_values() {
    let code = "import type { SQSHandler } from 'aws-lambda';
        enum Kind { Sale = 'sale', Refund = 'refund' }
        interface Order { kind: Kind; total: number }
        const parse = (record: any) => JSON.parse(record['bo' + 'dy']) as Order;
        export const handler: SQSHandler = async (event) => {
          const order = parse(event.Records[1]);
          if (order.kind === Kind.Refund && Number.isFinite(order.total)) post('/refund'); // lost
        };";
    finds_in(&Project::new(&[("handler.ts", &format!("{POST}{code}"))]), "handler.ts", &[]);
}

#[test]
fn each_trigger_is_guessed_and_its_payload_decodes() {
    let json = |bytes: &str| format!("JSON.parse(Buffer.from({bytes}, 'base64').toString()).kind");
    let logs = "require('zlib').gunzipSync(Buffer.from(event.awslogs.data, 'base64'))";
    let cases = [
        ("SQS", "JSON.parse(JSON.parse(event.Records[1].body).Message).kind".to_owned()),
        ("SNS", "JSON.parse(event.Records[0].Sns.Message).kind".to_owned()),
        ("S3", "event.Records[0].s3.object.key.split('.').pop()".to_owned()),
        ("SES", "event.Records[0].ses.mail.commonHeaders.subject".to_owned()),
        ("DynamoDB stream", "event.Records[0].dynamodb.NewImage.kind.S".to_owned()),
        ("Kinesis", json("event.Records[0].kinesis.data")),
        ("Firehose", format!("event.records[0].recordId && {}", json("event.records[0].data"))),
        ("CloudWatch Logs", format!("JSON.parse(JSON.parse({logs}).logEvents[0].message).kind")),
        ("EventBridge", "event.detail.kind".to_owned()),
        ("Cognito", "event.request.userAttributes['custom:kind']".to_owned()),
        ("custom resource", "event.ResourceProperties.Kind".to_owned()),
        ("CloudFront", "event.Records[0].cf.request.headers['x-kind'][0].value".to_owned()),
        ("AppSync", "event.info.fieldName".to_owned()),
        ("Alexa", "event.request.intent.name".to_owned()),
        ("WebSocket", "event.requestContext.connectionId && JSON.parse(event.body).action".to_owned()),
        ("authorizer", "event.authorizationToken".to_owned()),
        ("load balancer", "event.requestContext.elb && event.headers['x-kind']".to_owned()),
        ("HTTP API", "event.rawPath && event.queryStringParameters.kind".to_owned()),
        ("API Gateway", "new URLSearchParams(event.body).get('kind')".to_owned()),
    ];
    let project = Project::new(&[]);
    for (number, (_, read)) in cases.iter().enumerate() {
        let code = format!("exports.handler = async (event) => {{ if (({read}) === 'rare') post('/rare'); }};");
        project.write(format!("f{number}.js"), format!("{POST}{code}"));
    }
    let report = project.lint(&[]);
    for (number, (name, read)) in cases.iter().enumerate() {
        let mut findings = report["findings"].as_array().unwrap().iter();
        let finding = findings.find(|finding| finding["file"] == format!("f{number}.js"));
        let way = &finding.unwrap_or_else(|| panic!("nothing found behind {read}"))["reached_by"];
        assert_eq!(
            (&way["event"], &way["forced"]),
            (&json!(format!("a generated {name} event")), &json!([])),
            "{read}"
        );
    }
}

#[test]
fn a_signed_webhook_is_accepted_and_a_forged_one_refused() {
    finds(
        "const crypto = require('crypto');
        exports.handler = async ({ headers, body }) => {
          const own = 'sha256=' + crypto.createHmac('sha256', process.env.SECRET).update(body).digest('hex');
          if (!crypto.timingSafeEqual(Buffer.from(own), Buffer.from(headers['X-Hub-Signature-256']))) {
            post('/forged'); // lost
            return { statusCode: 401 };
          }
          if (headers['x-github-event'] === 'release') post('/release'); // lost
        };",
    );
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
fn method_and_path_are_chosen_together() {
    finds_with_trigger(
        "http: ANY /{proxy+}",
        "exports.handler = async ({ httpMethod, path }) => {
          if (httpMethod === 'GET' && path === '/orders') return post('/list');
          if (httpMethod === 'DELETE' && path.startsWith('/carts/')) post('/remove'); // lost
        };",
    );
}

#[test]
fn no_event_is_one_that_the_platform_cannot_send() {
    let report = finds_with_trigger(
        "stream: arn:aws:dynamodb:us-east-1:123456789012:table/a/stream/1",
        "exports.handler = async (event) => {
          const job = post('/job');
          for (const { eventName, dynamodb, eventSource, Sns } of event.Records) {
            if (!['INSERT', 'MODIFY', 'REMOVE'].includes(eventName) || eventSource !== 'aws:dynamodb' || Sns) return;
            if ((eventName === 'REMOVE') === Boolean(dynamodb.NewImage)) return;
          }
          await job;
        };",
    );
    assert_eq!(report["handlers"][0]["status"], "clean");
}

#[test]
fn replies_have_two_items_or_none_and_differ_by_call() {
    finds(
        "exports.handler = async () => {
          const users = await (await post('/users')).json();
          if (users.length === 0) post('/nobody'); // lost
          const { order } = await (await post('/orders')).json();
          if (users[1] && users[1].id !== users[0].id && order.total > 500) post('/large'); // lost
        };",
    );
}

#[test]
fn items_pass_the_filters_that_pick_them() {
    finds(
        "exports.handler = async (event) => {
          const { items, Tags } = await (await post('/items')).json();
          const age = (item) => Date.now() - new Date(item.createdAt).getTime();
          items.filter((item) => age(item) > 30 * 86400000).forEach(() => post('/old')); // lost
          items.filter((item) => item.stock < item.least).forEach(() => post('/low')); // lost
          items.filter((item) => !item.done && !item.hidden).forEach(() => post('/open')); // lost
          items.filter((item) => item.team === event.team).forEach(() => post('/own')); // lost
          const [a, b] = [Tags.find(({ Key }) => Key === 'a'), Tags.find(({ Key }) => Key === 'b')];
          if (a.Value && b.Value) post('/tagged'); // lost
        };",
    );
}

#[test]
fn paging_polling_and_recursion_come_to_an_end() {
    let report = finds(
        "const get = async (path) => (await post(path)).json();
        async function all(token) {
          const page = await get('/page?' + token);
          if (page.nextToken) await all(page.nextToken);
        }
        async function poll() {
          if ((await get('/job')).state === 'running') await poll();
        }
        async function remove(folder) {
          for (const { id } of (await get('/children?' + folder)).folders) await remove(id);
        }
        exports.handler = async () => {
          await remove('root');
          await all('');
          await poll();
          while ((await get('/task')).status !== 'done') await post('/wait');
          post('/after'); // lost
        };",
    );
    assert_eq!(report["handlers"][0]["coverage"]["missed"], json!([]));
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
fn variables_suit_their_use_and_packages_do_not_see_them() {
    let project = Project::handler(
        "const assert = require('assert');
        const need = (name) => process.env[name] ?? assert.fail(name);
        exports.handler = async () => {
          assert(new URL(need('HOOK_URL')).host && need('TOPIC_ARN').startsWith('arn:'));
          assert(parseInt(process.env.SIZE) > 0 && JSON.parse(process.env.SETTINGS).queue.name);
          assert.equal(process.env.IS_OFFLINE, undefined);
          assert.equal(require('peek').size(), undefined);
          if (process.env.STAGE === 'beta') post('/beta'); // lost
        };",
    );
    project.write("node_modules/peek/index.js", "exports.size = () => process.env.SIZE;");
    finds_in(&project, "handler.js", &[]);
}

#[test]
fn an_injected_error_has_the_code_that_is_looked_for() {
    finds(
        "const AWS = require('aws-sdk');
        exports.handler = async () => {
          try {
            await new AWS.DynamoDB.DocumentClient().put({ TableName: 'a', Item: { id: 1 } }).promise();
          } catch (error) {
            if (error.code === 'ConditionalCheckFailedException') post('/duplicate'); // lost
            if (error.statusCode === 429) post('/throttled'); // lost
          }
        };",
    );
}

#[test]
fn real_validators_accept_a_generated_body() {
    let project = Project::handler(
        "const { z } = require('zod');
        const Joi = require('joi');
        const Ajv = require('ajv');
        const item = z.object({ sku: z.string().uuid(), count: z.number().int().min(5) }).strict();
        const order = z.object({ contact: z.string().email(), size: z.enum(['s', 'm']), lines: z.array(item).min(1) });
        const user = Joi.object({ nick: Joi.string().min(10).required(), born: Joi.number().min(1900).required() });
        const schema = { required: ['pin'], properties: { pin: { type: 'string', pattern: '^\\\\d{4}$' } } };
        const isCard = new Ajv().compile(schema);
        exports.handler = async (event) => {
          const body = JSON.parse(event.body);
          order.parse(body.order);
          await user.validateAsync(body.user);
          if (!isCard(body.card)) throw new Error('invalid');
          post('/valid'); // lost
        };",
    );
    finds_in(&project.with_packages("validators"), "handler.js", &[]);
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
fn a_decoder_is_known_under_the_name_that_it_is_imported_as() {
    finds(
        "const { parse: parseForm } = require('node:querystring');
        exports.handler = async (event) => {
          const { command } = parseForm(event.body);
          if (command === '/deploy') post('/deploy'); // lost
        };",
    );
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
fn listed_objects_pass_the_filters_on_their_keys_and_ages() {
    finds(
        "const { S3 } = require('@aws-sdk/client-s3');
        exports.handler = async () => {
          const { Contents } = await new S3().listObjectsV2({ Bucket: 'a' });
          const logs = Contents.filter(({ Key }) => Key.endsWith('.log'));
          const old = logs.filter(({ LastModified }) => Date.now() - LastModified.getTime() > 86400000);
          old.forEach(({ Key }) => { post('/' + Key); }); // lost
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
fn the_settings_of_the_aws_sdks_get_no_placeholder() {
    let report = finds(
        "exports.handler = async () => {
          const { AWS_CONFIG_FILE, AWS_MAX_ATTEMPTS, AWS_ROLE_ARN, AWS_S3_BUCKET } = process.env;
          post(`/${[AWS_CONFIG_FILE, AWS_MAX_ATTEMPTS, AWS_ROLE_ARN, AWS_S3_BUCKET].join('')}`); // lost
        };",
    );
    assert!(report["findings"][0]["message"].as_str().unwrap().starts_with("POST /configured "), "{report:#}");
}

#[test]
fn a_look_for_an_sdks_settings_is_no_work_and_finds_nothing() {
    let report = finds(
        "require('fs').promises.readFile(require('os').homedir() + '/.aws/config').catch(() => {});
        exports.handler = async () => { await post('/a'); };",
    );
    assert_eq!(report["handlers"][0]["stand_ins"], json!([]));
}

#[test]
fn an_event_inside_another_has_records_too() {
    finds(
        "exports.handler = async (event) => {
          for (const at in event.Records) {
            for (const { s3 } of JSON.parse(event.Records[at].body).Records) post(`/${s3.object.key}`); // lost
          }
        };",
    );
}

#[test]
fn a_shared_helper_gives_each_caller_its_own_shape() {
    let report = finds(
        "const load = async (path) => (await post(path)).json();
        exports.handler = async () => {
          for (const { id } of await load('/orders')) await post(`/touch/${id}`);
          const account = await load('/account');
          if (Array.isArray(account) || account.plan !== 'team') throw new Error('refused');
          post('/team'); // lost
        };",
    );
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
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
fn a_deciding_value_is_tried_however_many_others_come_first() {
    let idle: String = (0..45).map(|field| format!("if (event.field{field} in TABLE) seen++;\n")).collect();
    finds(&format!(
        "const TABLE = {{ a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1, h: 1, i: 1, j: 1 }};
        exports.handler = async (event) => {{
          let seen = 0;
          {idle}
          if (event.mode === 'live') return seen;
          if (event.mode === 'replay') return (await post('/replay')).status;
          if (event.mode === 'purge') post('/purge'); // lost
        }};"
    ));
}

#[test]
fn a_request_whose_reply_is_read_without_an_await_is_a_site_to_reach() {
    let clients = "const { DynamoDBClient } = require('@aws-sdk/client-dynamodb');
        exports.dynamoClient = new DynamoDBClient();";
    for made in ["new (require('@aws-sdk/client-dynamodb').DynamoDBClient)()", "require('./clients').dynamoClient"] {
        let project = Project::handler(&format!(
            "const {{ PutItemCommand }} = require('@aws-sdk/client-dynamodb');
            const dynamoClient = {made};
            exports.handler = async (event) => {{
              if (event.items.length * 7 !== 700) return 'waiting';
              const reply = dynamoClient.send(new PutItemCommand({{ TableName: 'full', Item: {{}} }}));
              return reply.Attributes;
            }};"
        ));
        project.write("clients.js", clients);
        assert_eq!(error_lines(&project.lint(&["handler.js"])), [6], "{made}");
    }
}

#[test]
fn a_bearer_token_decodes_after_its_scheme_is_cut_off() {
    finds_with_trigger(
        "httpApi: GET /me",
        "exports.handler = async (event) => {
          let token = event.headers.authorization;
          if (token.toLowerCase().startsWith('bearer ')) token = token.split(' ')[1];
          const claims = JSON.parse(Buffer.from(token.split('.')[1], 'base64').toString());
          post(`/seen/${claims.sub}`); // lost
        };",
    );
}

#[test]
fn what_an_unknown_package_renders_is_text() {
    finds(
        "const { render } = require('acme-templates');
        exports.handler = async (event) => {
          const page = render(event.title);
          post(`/pages/${Buffer.from(page).length}`); // lost
        };",
    );
}

#[test]
fn an_installed_package_sees_the_variables_that_only_a_deployment_sets() {
    let project = Project::handler(
        "const required = require('required');
        exports.handler = async () => {
          if (required.has('SOMETHING_ELSE')) throw new Error('a package saw a variable that nothing names');
          post(`/${required.get('GroupName')}`); // lost
        };",
    );
    project.write(
        "node_modules/required/index.js",
        "exports.has = (name) => Object.hasOwn(process.env, name);
        exports.get = (name) => process.env[name].trim();",
    );
    project.write(
        "template.yaml",
        "Resources:\n  One:\n    Type: AWS::Serverless::Function\n    Properties:\n      Handler: handler.handler\n      \
         Environment: { Variables: { GroupName: !Ref Group } }\n",
    );
    finds_in(&project, "handler.js", &[]);
}

#[test]
fn any_field_of_an_aws_reply_can_be_a_stream_of_bytes() {
    finds(
        "const { AgentClient, AskCommand } = require('@aws-sdk/client-agent');
        exports.handler = async () => {
          const { answer } = await new AgentClient().send(new AskCommand({}));
          const { plan } = JSON.parse(await answer.transformToString());
          if (plan.kind === 'refund') post('/refund'); // lost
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
fn a_missing_schema_package_has_methods_called_length_and_catch() {
    finds(
        "const { z } = require('zod');
        const order = z.object({ id: z.string().length(10).optional(), note: z.string().catch('').optional() });
        exports.handler = async (event) => {
          post(`/${order.parse(event).id}`); // lost
        };",
    );
}

#[test]
fn a_namesake_in_another_module_is_not_the_handlers_to_reach() {
    let orders = format!("{POST}exports.load = () => post('/orders');");
    let users = format!("{POST}exports.load = () => post('/users');");
    for pick in ["orders.load", "require('./orders').load", "(process.env.A ? orders : users).load"] {
        let entry = format!(
            "const orders = require('./orders');\nconst users = require('./users');
            const load = {pick};\nexports.handler = async () => load();"
        );
        let project = Project::new(&[("handler.js", &entry), ("orders.js", &orders), ("users.js", &users)]);
        let coverage = &project.lint(&["handler.js"])["handlers"][0]["coverage"];
        let expected = if pick.contains("users") { 5 } else { 3 };
        assert_eq!((&coverage["reached"], &coverage["total"]), (&json!(expected), &json!(expected)), "{pick}");
    }
}
