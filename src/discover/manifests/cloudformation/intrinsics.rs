//! CloudFormation's intrinsic functions, as far as the template alone decides them.

use crate::discover::manifests::data::{entries, items, text};
use serde_json::{Value, json};

pub struct Template<'a>(pub &'a Value);

impl Template<'_> {
    /// Null if only a deployment could work it out.
    pub fn resolve(&self, value: &Value) -> Value {
        self.evaluate(value, None).unwrap_or_default()
    }

    /// The value as text, with a word in the place of each value that is not known.
    pub fn with_placeholders(&self, value: &Value) -> Option<String> {
        text(&self.evaluate(value, Some("placeholder"))?)
    }

    /// `unknown` stands for each part of a text that cannot be worked out.
    fn evaluate(&self, value: &Value, unknown: Option<&str>) -> Option<Value> {
        let part = |value: &Value| self.evaluate(value, unknown).as_ref().and_then(text).or(unknown.map(String::from));
        let Some((function, argument)) = entries(value).next() else {
            let is_looked_up = value.as_str().is_some_and(|text| text.starts_with("{{resolve:"));
            return (!is_looked_up).then(|| value.clone());
        };
        match (function.as_str(), items(argument)) {
            ("Ref", [Value::String(name)]) => self.parameter(name),
            ("Fn::If", [_, first, second]) => self.evaluate(first, unknown).or_else(|| self.evaluate(second, unknown)),
            ("Fn::Join", [Value::String(separator), Value::Array(parts)]) => {
                Some(parts.iter().map(part).collect::<Option<Vec<_>>>()?.join(separator).into())
            }
            ("Fn::Split", [Value::String(separator), whole]) => Some(part(whole)?.split(separator).collect()),
            ("Fn::FindInMap", given) if given.len() >= 3 => {
                let found = given[..3].iter().try_fold(&self.0["Mappings"], |map, key| map.get(part(key)?));
                found.or_else(|| given.get(3)?.get("DefaultValue")).cloned()
            }
            ("Fn::Sub", [Value::String(pattern), given @ ..]) => {
                let own = |name: &str| given.first()?.get(name);
                substitute(pattern, |name| part(own(name).unwrap_or(&json!({ "Ref": name })))).map(Value::from)
            }
            _ => None,
        }
    }

    fn parameter(&self, name: &str) -> Option<Value> {
        let parameter = &self.0["Parameters"][name];
        match name {
            "AWS::Region" => Some(json!("us-east-1")),
            "AWS::Partition" => Some(json!("aws")),
            // The default of such a parameter is the name of the value, not the value.
            _ if parameter["Type"].as_str().is_some_and(|kind| kind.starts_with("AWS::SSM::")) => None,
            _ => parameter.get("Default").filter(|&default| default != "").cloned(),
        }
    }
}

/// `pattern` with each `${name}` replaced. `${!name}` stands for the text `${name}`.
fn substitute(pattern: &str, value_of: impl Fn(&str) -> Option<String>) -> Option<String> {
    let mut pieces = pattern.split("${");
    let mut built = pieces.next()?.to_owned();
    for piece in pieces {
        match (piece.strip_prefix('!'), piece.split_once('}')) {
            (None, Some((name, rest))) => built += &(value_of(name)? + rest),
            (literal, _) => built.extend(["${", literal.unwrap_or(piece)]),
        }
    }
    Some(built)
}
