//! What invokes a function in a template: SAM's events, and the resources that refer to it.

use crate::base::handler::{Trigger, TriggerKind as Kind};
use crate::discover::manifests::aws;
use crate::discover::manifests::data::{entries, find_text, items, or};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// For each resource, those that refer to it.
pub struct Users<'a> {
    resources: &'a Value,
    by_name: BTreeMap<&'a str, Vec<&'a str>>,
}

impl<'a> Users<'a> {
    pub fn of(template: &'a Value) -> Self {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for (user, resource) in entries(&template["Resources"]) {
            for used in references(&resource["Properties"]) {
                by_name.entry(used).or_default().push(user.as_str());
            }
        }
        Self { resources: &template["Resources"], by_name }
    }

    pub fn triggers(&self, function: &str, properties: &Value) -> Vec<Trigger> {
        let mut triggers: Vec<_> = entries(&properties["Events"]).flat_map(|(_, event)| sam_event(event)).collect();
        if properties["FunctionUrlConfig"].is_object() {
            triggers.push(Trigger::new(Kind::HttpV2));
        }
        let mut permitted = Vec::new();
        for (name, kind, user) in self.users(function) {
            if kind == "AWS::Lambda::Permission" {
                permitted.extend(user["Principal"].as_str().and_then(aws::invoked_by));
            } else {
                triggers.extend(self.through(function, name, kind, user));
            }
        }
        aws::add_permitted(&mut triggers, permitted);
        triggers
    }

    /// The name, type and properties of each resource that refers to `name`.
    fn users(&self, name: &str) -> impl Iterator<Item = (&str, &str, &Value)> {
        let users = self.by_name.get(name).into_iter().flatten();
        users.map(|&user| (user, self.kind(user), &self.resources[user]["Properties"]))
    }

    fn kind(&self, name: &str) -> &str {
        self.resources[name]["Type"].as_str().unwrap_or("")
    }

    fn through(&self, function: &str, name: &str, kind: &str, user: &Value) -> Vec<Trigger> {
        let names_it = |value: &Value| references(value).contains(function);
        let trigger = match kind {
            _ if names_it(&user["ServiceToken"]) => Trigger::new(Kind::CustomResource),
            "AWS::Lambda::EventSourceMapping" => {
                let source = &user["EventSourceArn"];
                let described =
                    references(source).into_iter().map(|name| self.kind(name)).find(|kind| !kind.is_empty());
                Trigger::new(aws::polled_from(described.unwrap_or(&source.to_string())))
            }
            "AWS::Events::Rule" if user["ScheduleExpression"].is_null() => {
                Trigger::new(Kind::Eventbridge).with_detail(find_text(&user["EventPattern"], "detail-type"))
            }
            "AWS::Events::Rule" | "AWS::Scheduler::Schedule" => Trigger::new(Kind::Schedule),
            "AWS::Cognito::UserPool" => {
                let hooks = entries(&user["LambdaConfig"]).filter(|(_, target)| names_it(target));
                return hooks.map(|(hook, _)| aws::cognito(hook)).collect();
            }
            "AWS::ApiGateway::Method" => {
                let is_proxy = user["Integration"]["Type"] != "AWS";
                Trigger::route(if is_proxy { Kind::Http } else { Kind::HttpMapped }, user["HttpMethod"].as_str(), None)
            }
            "AWS::ApiGatewayV2::Integration" => {
                let is_socket = |api: &&str| self.resources[api]["Properties"]["ProtocolType"] == "WEBSOCKET";
                let kind = match user["PayloadFormatVersion"].as_str() {
                    _ if references(&user["ApiId"]).iter().any(is_socket) => Kind::Websocket,
                    Some("2.0") => Kind::HttpV2,
                    _ if user["PayloadFormatVersion"] == 2.0 => Kind::HttpV2,
                    _ => Kind::Http,
                };
                let keys = self.users(name).filter_map(|(_, _, route)| route["RouteKey"].as_str());
                return keys.map(|key| aws::route_key(kind, key)).collect();
            }
            "AWS::Serverless::Api" | "AWS::Serverless::HttpApi" if names_it(&user["Auth"]) => {
                Trigger::new(Kind::Authorizer)
            }
            "AWS::ApiGateway::Authorizer" | "AWS::ApiGatewayV2::Authorizer" => Trigger::new(Kind::Authorizer),
            "AWS::Lambda::Url" => Trigger::new(Kind::HttpV2),
            "AWS::S3::Bucket" => aws::s3(find_text(&user["NotificationConfiguration"], "Event")),
            "AWS::SNS::Subscription" => Trigger::new(Kind::Sns),
            "AWS::AppSync::DataSource" | "AWS::Serverless::GraphQLApi" => Trigger::new(Kind::Appsync),
            "AWS::KinesisFirehose::DeliveryStream" => Trigger::new(Kind::Firehose),
            "AWS::CloudFront::Distribution" => Trigger::new(Kind::Cloudfront).with_detail(find_text(user, "EventType")),
            _ => return Vec::new(),
        };
        vec![trigger]
    }
}

fn sam_event(event: &Value) -> Vec<Trigger> {
    let properties = &event["Properties"];
    let route = |kind| Trigger::route(kind, properties["Method"].as_str(), properties["Path"].as_str());
    let version = &properties["PayloadFormatVersion"];
    vec![match event["Type"].as_str().unwrap_or("") {
        "Api" => route(Kind::Http),
        "HttpApi" if version == "1.0" || version == 1.0 => route(Kind::Http),
        "HttpApi" => route(Kind::HttpV2),
        "S3" => aws::s3(find_text(properties, "Events")),
        "SNS" if or(&properties["SqsSubscription"], &Value::Bool(false)) != false => Trigger::new(Kind::Sqs),
        "SNS" => Trigger::new(Kind::Sns),
        "SQS" => Trigger::new(Kind::Sqs),
        "Kinesis" => Trigger::new(Kind::Kinesis),
        "DynamoDB" => Trigger::new(Kind::Dynamodb),
        "MSK" | "SelfManagedKafka" => Trigger::new(Kind::Kafka),
        "Schedule" | "ScheduleV2" => Trigger::new(Kind::Schedule),
        "CloudWatchEvent" | "EventBridgeRule" => {
            Trigger::new(Kind::Eventbridge).with_detail(find_text(properties, "detail-type"))
        }
        "CloudWatchLogs" => Trigger::new(Kind::Logs),
        "IoTRule" => Trigger::new(Kind::Iot),
        "AlexaSkill" => Trigger::new(Kind::Alexa),
        "Cognito" => {
            return items(&properties["Trigger"]).iter().filter_map(Value::as_str).map(aws::cognito).collect();
        }
        _ => Trigger::new(Kind::Other),
    }]
}

/// The resources and parameters that a value refers to.
fn references(value: &Value) -> BTreeSet<&str> {
    let (mut names, mut pending) = (BTreeSet::new(), vec![value]);
    while let Some(value) = pending.pop() {
        pending.extend(value.as_array().into_iter().flatten());
        for (key, inner) in entries(value) {
            let first = items(inner).first().and_then(Value::as_str).unwrap_or("");
            match key.as_str() {
                "Ref" | "Fn::GetAtt" => names.extend(first.split('.').next()),
                "Fn::Sub" => names.extend(first.split("${").skip(1).filter_map(|rest| rest.split(['.', '}']).next())),
                _ => {}
            }
            pending.push(inner);
        }
    }
    names
}
