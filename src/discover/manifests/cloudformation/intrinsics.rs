//! CloudFormation's intrinsic functions, as far as the template alone decides them.

use crate::discover::manifests::data::{entries, items, text};
use serde_json::{Value, json};

pub struct Template<'a>(pub &'a Value);

impl Template<'_> {
    /// Null if only a deployment could work it out.
    pub fn resolve(&self, value: &Value) -> Value {
        self.evaluate(value, None).unwrap_or_default()
    }

    /// Inline code, with a word in the place of each value that is not known.
    pub fn code(&self, value: &Value) -> Option<String> {
        text(&self.evaluate(Some(value).filter(|value| !value.is_null())?, Some("placeholder"))?)
    }

    fn evaluate(&self, value: &Value, unknown: Option<&str>) -> Option<Value> {
        let part = |value: &Value| self.evaluate(value, unknown).as_ref().and_then(text).or(unknown.map(String::from));
        let Some((function, argument)) = entries(value).next() else {
            return Some(value.clone())
                .filter(|value| !value.as_str().is_some_and(|text| text.starts_with("{{resolve:")));
        };
        match (function.as_str(), items(argument)) {
            ("Ref", [Value::String(name)]) if name == "AWS::Region" => Some(json!("us-east-1")),
            ("Ref", [Value::String(name)]) if name == "AWS::Partition" => Some(json!("aws")),
            ("Ref", [Value::String(name)]) => {
                let parameter = &self.0["Parameters"][name];
                // The default of such a parameter is the name of the value, not the value.
                let is_looked_up = parameter["Type"].as_str().is_some_and(|kind| kind.starts_with("AWS::SSM::"));
                parameter.get("Default").filter(|&default| !is_looked_up && default != "").cloned()
            }
            ("Fn::If", [_, first, second]) => self.evaluate(first, unknown).or_else(|| self.evaluate(second, unknown)),
            ("Fn::Join", [Value::String(separator), Value::Array(parts)]) => {
                Some(parts.iter().map(part).collect::<Option<Vec<_>>>()?.join(separator).into())
            }
            ("Fn::FindInMap", keys @ [_, _, _]) => {
                keys.iter().try_fold(&self.0["Mappings"], |map, key| map.get(part(key)?)).cloned()
            }
            ("Fn::Sub", [Value::String(pattern), given @ ..]) => {
                let mut pieces = pattern.split("${");
                let mut built = pieces.next()?.to_owned();
                for piece in pieces {
                    match (piece.strip_prefix('!'), piece.split_once('}')) {
                        (None, Some((name, rest))) => {
                            let reference = json!({ "Ref": name });
                            built += &(part(given.first().and_then(|map| map.get(name)).unwrap_or(&reference))? + rest);
                        }
                        (literal, _) => built.extend(["${", literal.unwrap_or(piece)]),
                    }
                }
                Some(built.into())
            }
            _ => None,
        }
    }
}
