//! Generated events: the trigger is guessed, and its payload gets past the checks.

use crate::support::{POST, Project};
use crate::{finds, finds_in, finds_with_trigger};
use serde_json::json;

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
