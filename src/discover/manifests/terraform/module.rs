//! The `.tf` files of one folder, with the values of their variables and locals.

use crate::base::{input, paths};
use anyhow::{Result, anyhow, bail};
use hcl::eval::{Context, Evaluate, FuncArgs, FuncDef, ParamType};
use hcl::{Block, Body, Expression, Map, Value};
use std::path::{Path, PathBuf};

/// Locals may refer to each other in any order; this many rounds settle the chains that people write.
const LOCAL_ROUNDS: usize = 4;

pub struct TerraformModule {
    pub dir: PathBuf,
    /// Where Terraform runs, which relative paths start from.
    pub root: PathBuf,
    pub blocks: Vec<Block>,
    pub context: Context<'static>,
}

pub fn parse(path: &Path) -> Result<Body> {
    let text = input::read_text(path)?;
    if crate::base::nesting::too_deep(&text).is_some() {
        bail!("{} is nested more than 2,000 deep", paths::display(path));
    }
    hcl::parse(&text.replace("\r\n", "\n").replace('\r', "\n")).map_err(|error| match error {
        hcl::Error::Parse(error) => {
            anyhow!("{}:{}: not valid HCL: {}", paths::display(path), error.location().line(), error.message())
        }
        other => anyhow!("{}: not valid HCL: {other}", paths::display(path)),
    })
}

impl TerraformModule {
    /// Files that cannot be parsed are left out; each is reported when it is read as a manifest.
    pub fn load(dir: &Path, root: &Path, inputs: Map<String, Value>) -> Self {
        let mut files: Vec<_> = dir.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        files.retain(|file| paths::extension(file) == "tf" && file.is_file());
        files.sort();
        let blocks: Vec<_> = files.iter().filter_map(|file| parse(file).ok()).flat_map(Body::into_blocks).collect();
        let named = |identifier| blocks.iter().filter(move |block| block.identifier() == identifier);

        let mut context = with_functions();
        let places = [("module", dir), ("root", root), ("cwd", root)];
        context.declare_var("path", Value::from_iter(places.map(|(name, dir)| (name, dir.to_string_lossy()))));
        let defaults = named("variable").filter_map(|variable| {
            Some((variable.labels.first()?.as_str().to_owned(), partly(expression(variable, "default")?, &context)))
        });
        let mut variables: Map<_, _> = defaults.chain(inputs).collect();
        variables.retain(|_, value| !value.is_null() && value.as_str() != Some(""));
        context.declare_var("var", variables);
        for _ in 0..LOCAL_ROUNDS {
            let locals = evaluated(named("locals"), &context).into_iter().filter(|(_, value)| !value.is_null());
            context.declare_var("local", Value::from_iter(locals));
        }
        Self { dir: dir.into(), root: root.into(), blocks, context }
    }

    /// The local module that a `module` block calls.
    pub fn call(&self, dir: &Path, block: &Block, context: &Context) -> Self {
        Self::load(dir, &self.root, evaluated([block].into_iter(), context))
    }

    /// Resources and data sources, each with its `TYPE.NAME`.
    pub fn resources(&self) -> impl Iterator<Item = (String, &Block)> {
        self.blocks.iter().filter_map(|block| match &block.labels[..] {
            [kind, name] => Some((format!("{}.{}", kind.as_str(), name.as_str()), block)),
            _ => None,
        })
    }

    /// A context for each element of the block's `for_each`.
    pub fn instances(&self, block: &Block) -> Vec<Context<'static>> {
        let elements: Vec<_> = match expression(block, "for_each").map(|each| partly(each, &self.context)) {
            Some(Value::Object(map)) => map.into_iter().map(|(key, value)| (key.into(), value)).collect(),
            Some(Value::Array(set)) => set.into_iter().map(|value| (value.clone(), value)).collect(),
            _ => return vec![self.context.clone()],
        };
        let instance = |(key, value): (Value, Value)| {
            let mut context = self.context.clone();
            context.declare_var("each", Value::from_iter([("key", key), ("value", value)]));
            context
        };
        elements.into_iter().map(instance).collect()
    }
}

fn with_functions() -> Context<'static> {
    let define = |function| FuncDef::builder().variadic_param(ParamType::Any).build(function);
    let mut context = Context::new();
    for name in ["toset", "tomap", "tolist", "tostring", "abspath", "try", "coalesce"] {
        context.declare_func(name, define(|given: FuncArgs| Ok(given.first().cloned().unwrap_or_default())));
    }
    let merge = |given: FuncArgs| Ok(given.iter().filter_map(Value::as_object).flat_map(Map::clone).collect());
    context.declare_func("merge", define(merge));
    let lookup = |given: FuncArgs| {
        let found = given.first().and_then(|map| map.as_object()?.get(given.get(1)?.as_str()?));
        Ok(found.or(given.get(2)).cloned().unwrap_or_default())
    };
    context.declare_func("lookup", define(lookup));
    context
}

fn evaluated<'b>(blocks: impl Iterator<Item = &'b Block>, context: &Context) -> Map<String, Value> {
    let attributes = blocks.flat_map(|block| block.body.attributes());
    attributes.map(|attribute| (attribute.key().to_owned(), partly(attribute.expr(), context))).collect()
}

/// The value of an expression, with null for each part that only a deployment could work out.
fn partly(expression: &Expression, context: &Context) -> Value {
    match expression {
        Expression::Array(items) => items.iter().map(|item| partly(item, context)).collect(),
        Expression::Object(fields) => {
            let key = |key: &hcl::ObjectKey| key.evaluate(context).ok();
            fields.iter().filter_map(|(name, value)| Some((key(name)?, partly(value, context)))).collect()
        }
        _ => expression.evaluate(context).unwrap_or_default(),
    }
}

fn expression<'b>(block: &'b Block, name: &str) -> Option<&'b Expression> {
    block.body.attributes().find(|attribute| attribute.key() == name).map(hcl::Attribute::expr)
}

pub fn value(block: &Block, name: &str, context: &Context) -> serde_json::Value {
    let value = expression(block, name).map(|expression| partly(expression, context));
    serde_json::to_value(value).unwrap_or_default()
}

/// An attribute as it is written.
pub fn attribute(block: &Block, name: &str) -> String {
    expression(block, name).and_then(|expression| hcl::format::to_string(expression).ok()).unwrap_or_default()
}

/// Whether `written` refers to the resource at `address`.
pub fn refers_to(written: &str, address: &str) -> bool {
    written.match_indices(address).any(|(at, _)| written[at + address.len()..].starts_with(['.', '[']))
}
