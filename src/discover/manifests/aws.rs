//! Lambda's triggers, from the names that AWS gives them in every kind of manifest.

use crate::base::handler::{Trigger, TriggerKind as Kind};

/// The trigger that a permission for a service such as `s3.amazonaws.com` stands for.
pub fn invoked_by(principal: &str) -> Option<Kind> {
    Some(match principal.split('.').next()? {
        "s3" => Kind::S3,
        "sns" => Kind::Sns,
        "ses" => Kind::Ses,
        "iot" => Kind::Iot,
        "logs" => Kind::Logs,
        "events" => Kind::Eventbridge,
        "cognito-idp" => Kind::Cognito,
        "elasticloadbalancing" => Kind::Alb,
        "alexa-appkit" | "alexa-connectedhome" => Kind::Alexa,
        "apigateway" => Kind::Http,
        _ => return None,
    })
}

/// The trigger of an event source mapping, from any text that describes its source.
pub fn polled_from(source: &str) -> Kind {
    let source = source.to_lowercase();
    let kinds = [
        ("sqs", Kind::Sqs),
        ("dynamodb", Kind::Dynamodb),
        ("kinesis", Kind::Kinesis),
        ("kafka", Kind::Kafka),
        ("msk", Kind::Kafka),
        ("table", Kind::Dynamodb),
        ("queue", Kind::Sqs),
    ];
    kinds.iter().find(|(word, _)| source.contains(word)).map_or(Kind::Other, |(_, kind)| *kind)
}

/// Adds what permissions tell, unless a trigger of the same service is known in more detail.
pub fn add_permitted(triggers: &mut Vec<Trigger>, permitted: impl IntoIterator<Item = Kind>) {
    let service = |kind| match kind {
        Kind::HttpV2 | Kind::HttpMapped | Kind::Websocket | Kind::Authorizer => Kind::Http,
        Kind::Schedule => Kind::Eventbridge,
        other => other,
    };
    for kind in permitted {
        if !triggers.iter().any(|known| service(known.kind) == kind) {
            triggers.push(Trigger::new(kind));
        }
    }
}

/// From a route key of an HTTP or WebSocket API: `GET /pets`, `$connect`.
pub fn route_key(kind: Kind, key: &str) -> Trigger {
    match key.split_once(' ') {
        Some((method, path)) => Trigger::route(kind, Some(method), Some(path.trim())),
        None if kind == Kind::Websocket => Trigger { path: Some(key.into()), ..Trigger::new(kind) },
        None => Trigger::new(kind),
    }
}

/// `PreSignUp` for `preSignUp` and `pre_sign_up`.
pub fn cognito(hook: &str) -> Trigger {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(word.ceil_char_boundary(1));
        first.to_uppercase() + rest
    };
    Trigger::new(Kind::Cognito).with_detail(Some(&hook.split('_').map(capitalised).collect::<String>()))
}

/// From an event name such as `s3:ObjectCreated:*`.
pub fn s3(event: Option<&str>) -> Trigger {
    Trigger::new(Kind::S3).with_detail(event.map(|name| name.trim_start_matches("s3:")))
}
