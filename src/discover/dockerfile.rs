//! What a Dockerfile says about the image that it builds.

use crate::base::handler::Variables;
use crate::base::{input, paths};
use anyhow::Result;
use regex::{Captures, Regex};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

static VARIABLE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)\$\{(\w+)(?::-([\w./-]*))?\}|\$(\w+)").expect("the pattern is valid"));
static NODE_VERSION: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)\bnode(?:js)?:(\d+)").expect("the pattern is valid"));

/// One stage of a build. The last is the image.
#[derive(Clone, Debug, Default)]
pub struct Image {
    /// The image from a registry that it starts from.
    pub base: String,
    pub entrypoint: Vec<String>,
    pub command: Vec<String>,
    pub env: Variables,
    /// The source and the destination of each `COPY` and `ADD` of any stage, as they are written.
    pub copies: Vec<(String, String)>,
    /// Whether it has the Lambda Web Adapter, which runs an ordinary server as a function.
    pub has_web_adapter: bool,
}

/// `Dockerfile`, `Dockerfile.lambda`, `api.Dockerfile` or `Containerfile`.
pub fn is_dockerfile(path: &Path) -> bool {
    let name = paths::name(path).to_lowercase();
    let is_named = name.split(['.', '-', '_']).any(|part| matches!(part, "dockerfile" | "containerfile"));
    is_named && !paths::is_code(path) && ![".dockerignore", ".md"].iter().any(|ending| name.ends_with(ending))
}

impl Image {
    pub fn read(dockerfile: &Path) -> Result<Self> {
        Ok(Self::parse(&input::read_text(dockerfile)?))
    }

    fn parse(text: &str) -> Self {
        let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.starts_with('#')).collect();
        let (mut image, mut stage_name) = (Self::default(), String::new());
        let (mut stages, mut values) = (BTreeMap::new(), BTreeMap::new());
        for line in lines.join("\n").replace("\\\n", " ").lines() {
            let Some((instruction, rest)) = line.split_once([' ', '\t']) else { continue };
            let mut words = words(&expanded(rest, &values));
            words.retain(|word| {
                !word.starts_with("--") || !matches!(&*instruction.to_uppercase(), "FROM" | "COPY" | "ADD")
            });
            match (&*instruction.to_uppercase(), &words[..]) {
                ("FROM", [base, naming @ ..]) => {
                    let copies = std::mem::take(&mut image.copies);
                    stages
                        .insert(std::mem::replace(&mut stage_name, naming.last().cloned().unwrap_or_default()), image);
                    let fresh = || Self { base: base.clone(), ..Self::default() };
                    image = Self { copies, ..stages.get(base).cloned().unwrap_or_else(fresh) };
                }
                ("ENTRYPOINT", _) => image.entrypoint = words,
                ("CMD", _) => image.command = words,
                ("COPY" | "ADD", [sources @ .., destination]) => {
                    image.has_web_adapter |= sources.iter().any(|source| source.contains("lambda-adapter"));
                    image.copies.extend(sources.iter().map(|source| (source.clone(), destination.clone())));
                }
                (kind @ ("ARG" | "ENV"), _) => {
                    for (name, value) in assignments(&words) {
                        values.insert(name.to_owned(), value.to_owned());
                        if kind == "ENV" {
                            image.env.insert(name.into(), (!value.contains('$')).then(|| value.into()));
                        }
                    }
                }
                _ => {}
            }
        }
        image
    }

    /// Whether it runs Lambda's runtime for Node, to which its command names a handler.
    pub fn is_lambda_for_node(&self) -> bool {
        let starts_runtime = self.entrypoint.iter().any(|word| word.contains("aws-lambda-ric"));
        starts_runtime || ["lambda/nodejs", "aws-lambda-nodejs"].iter().any(|name| self.base.contains(name))
    }

    pub fn node_major(&self) -> Option<u32> {
        NODE_VERSION.captures(&self.base)?[1].parse().ok()
    }
}

fn expanded(text: &str, values: &BTreeMap<String, String>) -> String {
    let value = |found: &Captures| {
        let known = found.get(1).or(found.get(3)).and_then(|name| values.get(name.as_str()));
        known.map(String::as_str).or(found.get(2).map(|default| default.as_str())).unwrap_or(&found[0]).to_owned()
    };
    // A line that doubles a variable, many times over, must not fill the memory.
    if values.values().any(|value| value.len() > 1 << 12) {
        text.into()
    } else {
        VARIABLE.replace_all(text, value).into()
    }
}

/// An instruction's arguments, from a JSON list or from words.
fn words(text: &str) -> Vec<String> {
    let split = |_| text.split_whitespace().map(|word| word.replace(['"', '\''], "")).collect();
    serde_json::from_str(text).unwrap_or_else(split)
}

/// From `A=1 B=2`, or from the older `A 1`.
fn assignments(words: &[String]) -> Vec<(&str, &str)> {
    match words {
        [name, value] if !name.contains('=') => vec![(name, value)],
        _ => words.iter().filter_map(|word| word.split_once('=')).collect(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_stage_inherits_from_the_one_that_it_names() {
        let image = super::Image::parse(
            "ARG NODE=24\nFROM --platform=linux/arm64 public.ecr.aws/lambda/nodejs:${NODE} AS base\nENV TABLE=orders\n\
             FROM node:20 AS build\nCOPY a.js \\\n  b.js ./\nCMD npm test\nfrom base\n# CMD no\nCMD [\"a.run\"]\n",
        );
        assert!(image.is_lambda_for_node());
        assert_eq!((image.node_major(), &image.command[..]), (Some(24), &["a.run".to_owned()][..]));
        assert_eq!((image.env["TABLE"].as_deref(), image.copies.len()), (Some("orders"), 2));
    }
}
