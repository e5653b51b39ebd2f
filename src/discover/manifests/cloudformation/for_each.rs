//! The `Fn::ForEach` of CloudFormation's language extensions, which repeats a part of a template.

use super::intrinsics::Template;
use crate::discover::manifests::data::{entries, items, text};
use anyhow::{Result, bail};
use serde_json::{Map, Value};

const KEY: &str = "Fn::ForEach::";
/// Far more than the 500 resources that a stack may have.
const MAX_COPIES: usize = 10_000;

#[derive(Default)]
pub struct Loops {
    /// The loops around a function whose list only a deployment could work out.
    pub unknown: Vec<String>,
    copies: usize,
}

impl Loops {
    /// `value` with each loop in it written out.
    pub fn expand(&mut self, value: &Value, template: &Template) -> Result<Value> {
        let Value::Object(fields) = value else { return Ok(value.clone()) };
        let mut expanded = Map::new();
        for (key, field) in fields {
            let (Some(name), [Value::String(variable), list, body]) = (key.strip_prefix(KEY), items(field)) else {
                expanded.insert(key.clone(), self.expand(field, template)?);
                continue;
            };
            let Some(elements) = elements(list, template) else {
                self.unknown.extend(body.to_string().contains("::Function\"").then(|| name.to_owned()));
                continue;
            };
            for element in elements {
                self.copies += 1;
                if self.copies > MAX_COPIES {
                    bail!("its Fn::ForEach loops make more than 10,000 copies");
                }
                let copy = self.expand(&replaced(body, variable, &element), template)?;
                expanded.extend(entries(&copy).map(|(key, field)| (key.clone(), field.clone())));
            }
        }
        Ok(expanded.into())
    }
}

/// A list may be written out, or be a parameter whose default has commas.
fn elements(list: &Value, template: &Template) -> Option<Vec<String>> {
    match template.resolve(list) {
        Value::Array(elements) => elements.iter().map(|element| text(&template.resolve(element))).collect(),
        other => Some(text(&other)?.split(',').map(|element| element.trim().to_owned()).collect()),
    }
}

/// `value` with `element` for the loop's variable. `&{Name}` stands for its letters and digits alone.
fn replaced(value: &Value, variable: &str, element: &str) -> Value {
    let in_text = |text: &str| {
        let plain = element.replace(|character: char| !character.is_ascii_alphanumeric(), "");
        text.replace(&format!("${{{variable}}}"), element).replace(&format!("&{{{variable}}}"), &plain)
    };
    match value {
        Value::String(text) => in_text(text).into(),
        Value::Array(items) => items.iter().map(|item| replaced(item, variable, element)).collect(),
        Value::Object(_) if value["Ref"] == variable => element.into(),
        Value::Object(fields) => {
            fields.iter().map(|(key, it)| (in_text(key), replaced(it, variable, element))).collect()
        }
        other => other.clone(),
    }
}
