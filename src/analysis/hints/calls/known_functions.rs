//! Functions of the language and of well-known packages that work on their first argument.

use super::HintedCall;
use crate::analysis::hints::Collector;
use crate::analysis::hints::functions::Continuation;
use crate::analysis::hints::graph::{ANY, BASE64, BYTES, FORM, GZIP, ITEM, JSON, SCALED, SUFFIX, UNMARSHALLED, UsedAs};
use crate::semantic::Module;
use crate::semantic::ast::{bare, call_of, first_parameter, name_of, text_of};
use swc_common::Spanned;
use swc_ecma_ast::Expr;

/// `new TextDecoder()` goes by its class, and `require('zlib')` by its module.
fn receiver_name(receiver: &Expr, module: &'static Module) -> Option<String> {
    match call_of(receiver) {
        Some((class, _)) if bare(receiver).is_new() => name_of(class),
        Some(_) => module.import_called_at(bare(receiver).span())?.specifier().map(String::from),
        None => name_of(receiver),
    }
}

/// The step that a function of this name takes from its first argument to its result.
fn decoding(name: &str, receiver: Option<&str>, encoding: Option<&str>) -> Option<&'static str> {
    Some(match (receiver, name) {
        (Some("JSON"), "parse") => JSON,
        (Some("querystring" | "qs" | "queryString" | "query-string"), "parse" | "decode") | (_, "URLSearchParams") => {
            FORM
        }
        (_, "decode") if receiver.is_some_and(|name| name.to_ascii_lowercase().contains("decoder")) => BYTES,
        (Some("Buffer"), "from") | (_, "Buffer") if encoding.is_some_and(|name| name.starts_with("base64")) => BASE64,
        (_, "atob") => BASE64,
        (_, "gunzip" | "gunzipSync" | "unzip" | "unzipSync" | "gunzipAsync") => GZIP,
        (_, "unmarshall") => UNMARSHALLED,
        (_, "extname") => SUFFIX,
        _ => return None,
    })
}

/// What a function of this name takes its first argument for.
fn expectation(name: &str, receiver: Option<&str>) -> Option<UsedAs> {
    Some(match (receiver, name) {
        (Some("Math"), _)
        | (None, "Array")
        | (_, "Number" | "parseInt" | "parseFloat" | "isNaN" | "isInteger" | "isFinite" | "BigInt") => UsedAs::Number,
        (_, "isArray") => UsedAs::List,
        (_, "Date" | "moment" | "dayjs" | "parseISO") | (Some("Date"), "parse") => UsedAs::Date,
        (_, "URL" | "fetch" | "isURL") | (Some("url" | "URL"), "parse") | (Some("https" | "http" | "axios"), "get") => {
            UsedAs::Url
        }
        (_, "ObjectId" | "ObjectID" | "findById") => UsedAs::ObjectId,
        (_, "isEmail") => UsedAs::Email,
        (_, "isUUID") => UsedAs::Uuid,
        (_, "decodeURIComponent" | "decodeURI" | "unescape" | "isString" | "basename") => UsedAs::Text,
        (_, "String" | "encodeURIComponent" | "encodeURI") | (Some("Buffer"), "from") => UsedAs::Printed,
        _ => return None,
    })
}

impl Collector {
    /// Walks the call if it is one of a function that works on its first argument.
    pub(super) fn known_function(&mut self, call: &HintedCall) -> bool {
        let Some(&first) = call.arguments.first() else { return false };
        // After `import { parse as parseForm } from 'querystring'`, `parseForm(a)` is `querystring.parse(a)`.
        let imported = call.callee.as_ident().and_then(|callee| self.package_exports.get(&callee.to_id()).cloned());
        let (receiver, name) = match imported {
            Some((package, export)) => (Some(package), export),
            None => (call.receiver.and_then(|it| receiver_name(it, self.module)), call.name.to_owned()),
        };
        let call = &HintedCall { name: &name, arguments: call.arguments.clone(), ..*call };
        let (receiver, result) = (receiver.as_deref(), call.result);
        let encoding = call.arguments.get(1).and_then(|second| text_of(second));
        if let Some(step) = decoding(call.name, receiver, encoding.as_deref()) {
            let encoded = self.value(first);
            self.graph.derive(encoded, step, result);
            self.pass_arguments(call, None, 1);
            return true;
        }
        if let Some(usage) = expectation(call.name, receiver).filter(|_| self.is_foreign(call.callee)) {
            let node = self.value(first);
            self.graph.mark(node, usage);
            if usage == UsedAs::Date || receiver == Some("Math") || call.name == "Array" {
                self.graph.derive(node, SCALED, result);
            } else if matches!(usage, UsedAs::Number | UsedAs::Text | UsedAs::Printed) && !call.name.starts_with("is") {
                self.graph.flow(node, result);
            }
            self.pass_arguments(call, None, 1);
            return true;
        }
        match (receiver, call.name) {
            (Some("Promise"), "resolve" | "all")
            | (Some("Object"), "assign" | "freeze")
            | (Some("Array"), "from")
            | (None, "structuredClone" | "Set")
            | (_, "cloneDeep") => {
                for argument in &call.arguments {
                    let node = self.value(argument);
                    self.graph.flow(node, result);
                }
            }
            (Some("JSON"), "stringify") => {
                // Parsing the text gives a copy, of which the same is demanded.
                let original = self.value(first);
                self.graph.store(original, result, JSON);
                self.remaining(call, 1);
            }
            (Some("Object"), "keys" | "values" | "entries") => self.enumeration(call, first),
            (Some("_" | "lodash" | "lodash-es") | None, "get") if call.arguments.len() > 1 => {
                self.path_lookup(call, first, text_of(call.arguments[1]).as_deref());
            }
            (_, "getRequestType") => self.path_lookup(call, first, Some("request.type")),
            (_, "getIntentName") => self.path_lookup(call, first, Some("request.intent.name")),
            (None, "Promise") => {
                if let Some(resolve) = first_parameter(first) {
                    self.continuations.insert(resolve.to_id(), Continuation { position: 0, result });
                }
                self.remaining(call, 0);
            }
            _ => return false,
        }
        true
    }

    fn enumeration(&mut self, call: &HintedCall, table: &Expr) {
        let Some(table) = self.value(table) else { return };
        let value = self.graph.field(table, ANY);
        if call.name == "values" {
            self.graph.store(value, call.result, ITEM);
        } else if call.name == "entries" {
            let entry = self.graph.fresh();
            self.graph.store(value, entry, "1");
            self.graph.store(entry, call.result, ITEM);
        }
    }

    /// A call that reads `path` from its argument, as lodash's `get(event, 'a.b[0].c')` does.
    fn path_lookup(&mut self, call: &HintedCall, owner: &Expr, path: Option<&str>) {
        if let (Some(owner), Some(path)) = (self.value(owner), path) {
            let keys = path.split(['.', '[', ']']).filter(|key| !key.is_empty());
            let last = keys.fold(owner, |node, key| self.graph.field(node, key));
            self.graph.flow(last, call.result);
        }
        self.remaining(call, 1);
    }
}
