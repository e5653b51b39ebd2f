//! What a function's parameters, types and wrappers say about who calls it.

use crate::base::handler::{Trigger, TriggerKind as Kind};
use crate::discover::code::{Closure, Foreign, ModuleOutline, Value};

/// Packages and globals whose result is a Lambda handler.
const LAMBDA_WRAPPERS: [&str; 13] = [
    "@middy/core",
    "middy",
    "serverless-http",
    "awslambda",
    "@vendia/serverless-express",
    "@codegenie/serverless-express",
    "@fastify/aws-lambda",
    "aws-lambda-fastify",
    "hono/aws-lambda",
    "@as-integrations/aws-lambda",
    "@trpc/server/adapters/aws-lambda",
    "@sentry/aws-serverless",
    "sst/node/api",
];

/// Packages that make an HTTP server, or an app for one.
pub const SERVERS: [&str; 7] = ["express", "koa", "fastify", "hono", "hono/vercel", "http", "micro"];

/// Fields that only the events of Lambda have.
const LAMBDA_FIELDS: [&str; 4] = ["pathParameters", "queryStringParameters", "requestContext", "Records"];

/// The names of @types/aws-lambda by how they start, longest first where one starts another.
const LAMBDA_TYPES: [(&str, Kind); 25] = [
    ("APIGatewayProxyEventV2", Kind::HttpV2),
    ("APIGatewayProxyHandlerV2", Kind::HttpV2),
    ("APIGatewayProxyWebsocket", Kind::Websocket),
    ("APIGatewayProxy", Kind::Http),
    ("APIGatewayEvent", Kind::Http),
    ("APIGatewayTokenAuthorizer", Kind::Authorizer),
    ("APIGatewayRequestAuthorizer", Kind::Authorizer),
    ("LambdaFunctionURL", Kind::HttpV2),
    ("ALB", Kind::Alb),
    ("SQS", Kind::Sqs),
    ("SNS", Kind::Sns),
    ("S3", Kind::S3),
    ("SES", Kind::Ses),
    ("DynamoDBStream", Kind::Dynamodb),
    ("KinesisStream", Kind::Kinesis),
    ("FirehoseTransformation", Kind::Firehose),
    ("MSK", Kind::Kafka),
    ("SelfManagedKafka", Kind::Kafka),
    ("CloudFrontRequest", Kind::Cloudfront),
    ("CloudFrontResponse", Kind::Cloudfront),
    ("EventBridge", Kind::Eventbridge),
    ("Scheduled", Kind::Schedule),
    ("CloudWatchLogs", Kind::Logs),
    ("CloudFormationCustomResource", Kind::CustomResource),
    ("AppSyncResolver", Kind::Appsync),
];

/// How the parameter of a Google background function ends: `cloudEvent`, `pubsubMessage`.
const BACKGROUND_EVENTS: [&str; 3] = ["event", "message", "data"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    /// `(event, context)`, or a wrapper that gives it.
    Lambda,
    /// `(event)` alone, which helpers take too.
    Event,
    /// `(req, res)`.
    Node,
    /// `(request)`, with or without a context.
    Web,
    /// `(context, req)`.
    Azure,
    /// `(cloudEvent)` or `(message, context)`.
    Background,
    Other,
}

impl Signature {
    pub fn of(value: &Value) -> Self {
        let is_wrapper = |made: &&_| LAMBDA_WRAPPERS.contains(&Foreign::package(made));
        if value.as_foreign().filter(is_wrapper).is_some_and(|made| made.call.is_some()) {
            return Self::Lambda;
        }
        let Some(closure) = value.inner_function() else { return Self::Other };
        let parameters = parameters(value);
        let name = |index: usize| parameters.get(index).map(String::as_str);
        // A parameter that is destructured has the empty name.
        match (name(0), name(1)) {
            (Some("req" | "request" | ""), Some("res" | "response" | "resp")) => Self::Node,
            (Some("event" | "evt" | "ev" | "e"), Some("context" | "ctx")) => Self::Lambda,
            (Some(_), Some("context" | "ctx" | "")) if matches!(name(2), Some("callback" | "cb")) => Self::Lambda,
            (Some(""), Some("context")) if acts_as_lambda(closure) => Self::Lambda,
            (Some("event" | "evt"), None | Some("")) => Self::Event,
            (Some(""), None) if picks_lambda_fields(closure) => Self::Event,
            (Some("req" | "request"), _) => Self::Web,
            (Some("context"), Some("req" | "request")) => Self::Azure,
            (Some(_), Some("context")) => Self::Background,
            _ if event_type(closure).is_some() && parameters.len() == 1 => Self::Event,
            (Some(first), None | Some("callback")) if BACKGROUND_EVENTS.iter().any(|it| first.ends_with(it)) => {
                Self::Background
            }
            _ => Self::Other,
        }
    }
}

/// The names of the parameters of the user's function in `value`, in lower case and without a leading `_`.
pub fn parameters(value: &Value) -> Vec<String> {
    let parameters = value.inner_function().into_iter().flat_map(|closure| &closure.function.parameters);
    parameters.map(|parameter| parameter.name.trim_start_matches('_').to_lowercase()).collect()
}

/// Whether it is an app that a server could run, as opposed to a part of one.
pub fn is_server(value: &Value) -> bool {
    !is_router(value) && value.as_foreign().is_some_and(|made| SERVERS.contains(&made.package()))
}

pub fn is_router(value: &Value) -> bool {
    value.as_foreign().is_some_and(|made| made.steps().any(|step| step.name == "Router"))
}

fn picks_lambda_fields(closure: &Closure) -> bool {
    first_parameter(closure).is_some_and(|pattern| LAMBDA_FIELDS.iter().any(|field| pattern.contains(field)))
}

/// Whether a function of one event also answers as Lambda's do, or walks the records of its event.
pub fn acts_as_lambda(closure: &Closure) -> bool {
    let body = closure.module.source(&closure.function.range);
    body.contains("statusCode")
        || body.contains("event.Records")
        || (event_type(closure).is_some() && body.contains("await"))
}

/// Whether it is asynchronous, and no listener in a browser.
pub fn does_server_work(closure: &Closure) -> bool {
    let body = closure.module.source(&closure.function.range);
    let has_any = |words: &[&str]| words.iter().any(|word| body.contains(word));
    has_any(&["async", "await", ".then(", "Promise"]) && !has_any(&["preventDefault", "event.target", "document."])
}

/// Whether the export is declared with a handler type of @types/aws-lambda.
pub fn is_typed_as_lambda(module: &ModuleOutline, export: &str) -> bool {
    module.text.contains("aws-lambda") && declared_type(module, export).is_some_and(|name| name.contains("Handler"))
}

/// The trigger that the types of a Lambda handler name.
pub fn typed_trigger(module: &ModuleOutline, export: &str, value: &Value) -> Option<Trigger> {
    let declared = declared_type(module, export).and_then(kind_of_type);
    declared.or_else(|| event_type(value.inner_function()?)).map(Trigger::new)
}

fn declared_type<'m>(module: &'m ModuleOutline, name: &str) -> Option<&'m str> {
    module.types.get(name).map(|range| module.source(range))
}

fn event_type(closure: &Closure) -> Option<Kind> {
    kind_of_type(first_parameter(closure)?.rsplit_once(':')?.1)
}

/// As it is written, with its type.
fn first_parameter(closure: &Closure) -> Option<&str> {
    Some(closure.module.source(&closure.function.parameters.first()?.range))
}

fn kind_of_type(written: &str) -> Option<Kind> {
    let words = written.split(|character: char| !character.is_ascii_alphanumeric());
    let mut names = words.filter(|word| word.contains("Event") || word.contains("Handler"));
    names.find_map(|name| match LAMBDA_TYPES.iter().find(|(start, _)| name.starts_with(start)) {
        Some((_, kind)) => Some(*kind),
        None => is_cognito_type(name).then_some(Kind::Cognito),
    })
}

/// `PreSignUpTriggerEvent`, `DefineAuthChallengeTriggerHandler` and their kin.
fn is_cognito_type(name: &str) -> bool {
    let starts = ["Pre", "Post", "Custom", "UserMigration"];
    (name.ends_with("TriggerEvent") || name.ends_with("TriggerHandler"))
        && (name.contains("AuthChallenge") || starts.iter().any(|start| name.starts_with(start)))
}
