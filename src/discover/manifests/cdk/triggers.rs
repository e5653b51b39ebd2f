//! The calls in a CDK stack that make something invoke a function.

use crate::base::handler::{Trigger, TriggerKind as Kind};
use crate::discover::code::{Foreign, Value};
use crate::discover::manifests::{aws, data};
use std::rc::Rc;

pub fn is_method_of(call: &Foreign, object: &Rc<Foreign>) -> bool {
    call.from.as_ref().is_some_and(|receiver| Rc::ptr_eq(receiver, object))
}

/// Whether `value` is the function, or its version or ARN.
fn is_function(value: &Value, function: &Rc<Foreign>) -> bool {
    value.as_foreign().is_some_and(|value| value.steps().take(2).any(|step| Rc::ptr_eq(step, function)))
}

/// Whether `value` is an integration or target that was made for the function.
fn leads_to(value: &Value, function: &Rc<Foreign>) -> bool {
    let is_target = |given: &Value| is_function(given, function) || is_function(given.field("handler"), function);
    value.as_foreign().is_some_and(|made| made.arguments().iter().any(is_target))
}

pub fn event_source(source: &Value) -> Option<Trigger> {
    let source = source.as_foreign()?;
    Some(match source.name.as_str() {
        "S3EventSource" | "S3EventSourceV2" => s3(source.argument(1).field("events").items().first()?),
        "SnsEventSource" => Trigger::new(Kind::Sns),
        "DynamoEventSource" => Trigger::new(Kind::Dynamodb),
        "ApiEventSource" => Trigger::route(Kind::Http, source.argument(0).as_text(), source.argument(1).as_text()),
        other => Trigger::new(aws::polled_from(other)),
    })
}

fn s3(event_type: &Value) -> Trigger {
    let is_removal = event_type.as_foreign().is_some_and(|event| event.name.starts_with("OBJECT_REMOVED"));
    aws::s3(is_removal.then_some("ObjectRemoved:*"))
}

pub fn triggers(call: &Rc<Foreign>, function: &Rc<Foreign>) -> Vec<Trigger> {
    let (first, second, options) = (call.argument(0), call.argument(1), call.argument(2));
    let (is_it, leads_to_it) =
        (|value: &Value| is_function(value, function), |value: &Value| leads_to(value, function));
    let is_given = call.arguments().iter().any(is_it);
    let rule = |options: &Value| match options.field("schedule") {
        Value::Unknown => {
            Trigger::new(Kind::Eventbridge).with_detail(data::find_text(&options.to_json(), "detailType"))
        }
        _ => Trigger::new(Kind::Schedule),
    };
    let trigger = match call.name.as_str() {
        "addEventSource" if is_method_of(call, function) => return event_source(first).into_iter().collect(),
        "addFunctionUrl" if is_method_of(call, function) => Trigger::new(Kind::HttpV2),
        "addMethod" if leads_to_it(second) => {
            let resources = call.steps().filter(|step| matches!(&*step.name, "addResource" | "resourceForPath"));
            let mut parts: Vec<_> = resources.filter_map(|resource| resource.argument(0).as_text()).collect();
            parts.reverse();
            let is_mapped = second.as_foreign().is_some_and(|it| it.argument(1).field("proxy").to_json() == false);
            Trigger::route(
                if is_mapped { Kind::HttpMapped } else { Kind::Http },
                first.as_text(),
                Some(&parts.join("/")),
            )
        }
        "addRoutes" if leads_to_it(first.field("integration")) => {
            let methods = first.field("methods").items().iter().map(|method| method.as_foreign().map(|it| &*it.name));
            return methods.map(|method| Trigger::route(Kind::HttpV2, method, first.field("path").as_text())).collect();
        }
        "HttpApi" if leads_to_it(options.field("defaultIntegration")) => Trigger::new(Kind::HttpV2),
        "LambdaRestApi" if is_it(options.field("handler")) => Trigger::new(Kind::Http),
        "WebSocketLambdaIntegration" if is_given => Trigger::new(Kind::Websocket),
        "TokenAuthorizer" | "RequestAuthorizer" if is_it(options.field("handler")) => Trigger::new(Kind::Authorizer),
        "HttpLambdaAuthorizer" | "WebSocketLambdaAuthorizer" if is_given => Trigger::new(Kind::Authorizer),
        "addEventNotification" if leads_to_it(second) => s3(first),
        "addObjectCreatedNotification" if leads_to_it(first) => aws::s3(None),
        "addObjectRemovedNotification" if leads_to_it(first) => aws::s3(Some("ObjectRemoved:*")),
        "LambdaSubscription" if is_given => Trigger::new(Kind::Sns),
        "LambdaTarget" if is_given => Trigger::new(Kind::Alb),
        "addLambdaDataSource" if is_given => Trigger::new(Kind::Appsync),
        "addTarget" if leads_to_it(first) => rule(call.from.as_ref().map_or(options, |rule| rule.argument(2))),
        "Rule" if options.field("targets").items().iter().any(leads_to_it) => rule(options),
        "Provider" if is_it(options.field("onEventHandler")) => Trigger::new(Kind::CustomResource),
        "CustomResource" if is_it(options.field("serviceToken")) => Trigger::new(Kind::CustomResource),
        "UserPool" if let Value::Object(hooks) = options.field("lambdaTriggers") => {
            return hooks
                .fields
                .iter()
                .filter(|(_, target)| is_it(target))
                .map(|(hook, _)| aws::cognito(hook))
                .collect();
        }
        _ => return Vec::new(),
    };
    vec![trigger]
}
