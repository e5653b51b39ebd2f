//! The Terraform resources that invoke a function.

use super::module::{TerraformModule, attribute, refers_to, value};
use crate::base::handler::{Trigger, TriggerKind as Kind};
use crate::discover::manifests::{aws, data};
use hcl::Block;

pub fn of(module: &TerraformModule, function: &str) -> Vec<Trigger> {
    let (mut triggers, mut permitted) = (Vec::new(), Vec::new());
    for (address, user) in module.resources().filter(|(_, user)| mentions(user, function)) {
        let setting = |name| value(user, name, &module.context);
        let named_by = |name| module.resources().find(|(address, _)| refers_to(&attribute(user, name), address));
        let inner = || user.body.blocks().filter(|inner| mentions(inner, function));
        match address.split('.').next().unwrap_or("") {
            "aws_lambda_permission" => permitted.extend(setting("principal").as_str().and_then(aws::invoked_by)),
            "aws_lambda_event_source_mapping" => {
                triggers.push(Trigger::new(aws::polled_from(&attribute(user, "event_source_arn"))));
            }
            "aws_s3_bucket_notification" => triggers.extend(
                inner().map(|notification| aws::s3(value(notification, "events", &module.context)[0].as_str())),
            ),
            "aws_cognito_user_pool" => {
                let hooks = inner().flat_map(|config| config.body.attributes().map(move |hook| (config, hook.key())));
                let own = hooks.filter(|(config, hook)| refers_to(&attribute(config, hook), function));
                triggers.extend(own.map(|(_, hook)| aws::cognito(hook)));
            }
            "aws_cloudwatch_event_target" => {
                let is_timed =
                    named_by("rule").is_some_and(|(_, rule)| !attribute(rule, "schedule_expression").is_empty());
                triggers.push(Trigger::new(if is_timed { Kind::Schedule } else { Kind::Eventbridge }));
            }
            "aws_api_gateway_integration" => {
                let kind = if setting("type") == "AWS" { Kind::HttpMapped } else { Kind::Http };
                let method = named_by("http_method").map_or(user, |(_, method)| method);
                triggers.push(Trigger::route(kind, value(method, "http_method", &module.context).as_str(), None));
            }
            "aws_apigatewayv2_integration" => {
                let protocol = named_by("api_id").map(|(_, api)| value(api, "protocol_type", &module.context));
                let kind = match data::text(&setting("payload_format_version")) {
                    _ if protocol.is_some_and(|protocol| protocol == "WEBSOCKET") => Kind::Websocket,
                    Some(version) if version.starts_with('2') => Kind::HttpV2,
                    _ => Kind::Http,
                };
                let routes = module.resources().filter(|(_, route)| refers_to(&attribute(route, "target"), &address));
                let keys = routes.map(|(_, route)| value(route, "route_key", &module.context));
                triggers.extend(keys.map(|key| aws::route_key(kind, key.as_str().unwrap_or("$default"))));
            }
            "aws_api_gateway_authorizer" | "aws_apigatewayv2_authorizer" => {
                triggers.push(Trigger::new(Kind::Authorizer))
            }
            "aws_lambda_function_url" => triggers.push(Trigger::new(Kind::HttpV2)),
            "aws_scheduler_schedule" => triggers.push(Trigger::new(Kind::Schedule)),
            "aws_sns_topic_subscription" => triggers.push(Trigger::new(Kind::Sns)),
            "aws_appsync_datasource" => triggers.push(Trigger::new(Kind::Appsync)),
            "aws_kinesis_firehose_delivery_stream" => triggers.push(Trigger::new(Kind::Firehose)),
            _ => {}
        }
    }
    aws::add_permitted(&mut triggers, permitted);
    triggers
}

fn mentions(block: &Block, address: &str) -> bool {
    block.body.attributes().any(|setting| refers_to(&attribute(block, setting.key()), address))
        || block.body.blocks().any(|inner| mentions(inner, address))
}
