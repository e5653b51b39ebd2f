//! Which package each variable's value comes from, of those that may reach outside the process.

use super::shape;
use rustc_hash::FxHashMap;
use swc_ecma_ast::{Expr, ImportDecl};

const BUILT_INS_WITHOUT_IO: &[&str] =
    &["assert", "buffer", "crypto", "events", "os", "path", "process", "querystring", "url", "util", "zlib"];
const PACKAGES_WITHOUT_IO: &[&str] = &[
    "ajv",
    "chalk",
    "class-validator",
    "date-fns",
    "dayjs",
    "debug",
    "dotenv",
    "http-errors",
    "joi",
    "js-yaml",
    "lodash",
    "luxon",
    "moment",
    "moment-timezone",
    "nanoid",
    "qs",
    "ramda",
    "react",
    "semver",
    "ulid",
    "underscore",
    "uuid",
    "validator",
    "yup",
    "zod",
];

fn package_with_io(specifier: &str) -> Option<String> {
    let (name, _) = crate::base::paths::split_package(specifier.trim_start_matches("node:"));
    (!name.starts_with('.') && !BUILT_INS_WITHOUT_IO.contains(&name) && !PACKAGES_WITHOUT_IO.contains(&name))
        .then(|| name.to_owned())
}

/// Variables and fields of `this`, by name, each with its package.
#[derive(Default)]
pub struct Packages(FxHashMap<String, String>);

impl Packages {
    pub fn of(&self, holder: &str) -> Option<String> {
        self.0.get(holder).cloned()
    }

    pub fn import(&mut self, import: &ImportDecl) {
        if let Some(package) = package_with_io(&import.src.value.to_string_lossy()) {
            self.0.extend(import.specifiers.iter().map(|name| (name.local().sym.to_string(), package.clone())));
        }
    }

    /// Whatever is made from a package's value, as a client is, belongs to that package too.
    pub fn assign(&mut self, holders: impl Iterator<Item = String>, value: &Expr) {
        let package = match shape::required(shape::root(value)) {
            Some(specifier) => package_with_io(&specifier),
            None => shape::holder(value).and_then(|holder| self.of(&holder)),
        };
        if let Some(package) = package {
            self.0.extend(holders.map(|holder| (holder, package.clone())));
        }
    }
}
