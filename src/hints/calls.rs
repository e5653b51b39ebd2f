//! Calls: those of the language and of well-known packages by what they do, the user's own by name.

use super::bindings::{Signature, is_error_name};
use super::conditions::Wish;
use super::graph::{
    ANY, Address, BASE64, BYTES, Check, FORM, GZIP, ITEM, JSON, NodeId, PARTS, SCALED, SUFFIX, Slot, TEXT,
    UNMARSHALLED, Use,
};
use super::{Collector, Continuation, Origin, bare, call_of, member_of, name_of, root_of, text_of};
use crate::syntax;
use swc_common::Spanned;
use swc_ecma_ast::{Expr, TsTypeParamInstantiation};

/// Methods of so many objects that a function of the user's with the same name is seldom the one meant.
const COMMON_METHODS: [&str; 16] = [
    "get", "set", "add", "delete", "put", "update", "query", "send", "log", "info", "warn", "error", "debug", "write",
    "end", "status",
];

struct Call<'a> {
    name: &'a str,
    callee: &'a Expr,
    receiver: Option<&'a Expr>,
    arguments: Vec<&'a Expr>,
    result: NodeId,
}

/// `new TextDecoder()` goes by its class, and `require('zlib')` by its module.
fn receiver_name(receiver: &Expr) -> Option<String> {
    match call_of(receiver) {
        Some((class, _)) if bare(receiver).is_new() => name_of(class),
        Some((callee, [module])) if name_of(callee).as_deref() == Some("require") => text_of(&module.expr),
        _ => name_of(receiver),
    }
}

/// Whether it is only `a.b.c`, which can be walked twice.
fn is_path(expr: &Expr) -> bool {
    member_of(expr).map_or(bare(expr).is_ident(), |(owner, property)| !property.is_computed() && is_path(owner))
}

fn is_function(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Arrow(_) | Expr::Fn(_))
}

fn first_parameter(function: &Expr) -> Option<&str> {
    let pattern = match bare(function) {
        Expr::Arrow(arrow) => arrow.params.first()?,
        Expr::Fn(written) => &written.function.params.first()?.pat,
        _ => return None,
    };
    Some(&pattern.as_ident()?.sym)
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
fn expectation(name: &str, receiver: Option<&str>) -> Option<Use> {
    Some(match (receiver, name) {
        (Some("Math"), _)
        | (None, "Array")
        | (_, "Number" | "parseInt" | "parseFloat" | "isNaN" | "isInteger" | "isFinite" | "BigInt") => Use::Number,
        (_, "isArray") => Use::List,
        (_, "Date" | "moment" | "dayjs" | "parseISO") | (Some("Date"), "parse") => Use::Date,
        (_, "URL" | "fetch" | "isURL") | (Some("url" | "URL"), "parse") | (Some("https" | "http" | "axios"), "get") => {
            Use::Url
        }
        (_, "ObjectId" | "ObjectID" | "findById") => Use::ObjectId,
        (_, "isEmail") => Use::Email,
        (_, "isUUID") => Use::Uuid,
        (_, "decodeURIComponent" | "decodeURI" | "unescape" | "isString" | "basename") => Use::Text,
        (_, "String" | "encodeURIComponent" | "encodeURI") | (Some("Buffer"), "from") => Use::Printed,
        _ => return None,
    })
}

impl Collector {
    pub(super) fn call(&mut self, expr: &Expr, types: Option<&TsTypeParamInstantiation>) -> Option<NodeId> {
        if self.predicate(expr, Wish::EITHER) {
            return None;
        }
        let (callee, arguments) = call_of(expr)?;
        for spread in arguments.iter().filter(|argument| argument.spread.is_some() && is_path(&argument.expr)) {
            self.used(&spread.expr, Use::List);
        }
        let name = name_of(callee).unwrap_or_default();
        let call = Call {
            name: &name,
            callee,
            receiver: member_of(callee).map(|(receiver, _)| receiver),
            arguments: arguments.iter().map(|argument| &*argument.expr).collect(),
            result: self.graph.call(syntax::range(expr.span()).end),
        };
        if let (Some(given), "json") = (types.and_then(|all| all.params.first()), call.name) {
            self.apply_type(call.result, given);
        }
        let is_own = match root_of(callee) {
            Expr::This(_) => call.receiver.is_some_and(|receiver| bare(receiver).is_this()),
            Expr::Ident(root) if call.receiver.is_none_or(|receiver| bare(receiver).is_ident()) => {
                let is_imported = matches!(self.origins.get(&root.to_id()), Some(Origin::Project(_)));
                let is_local = call.receiver.is_none() && !self.is_foreign(callee);
                (is_imported && !matches!(call.name, "parse" | "safeParse" | "validate")) || is_local
            }
            _ => false,
        };
        if is_own || !(self.known_function(&call) || self.known_method(&call)) {
            self.other_call(&call, is_own);
        }
        Some(call.result)
    }

    /// Walks the arguments from `first` on, which no rule is about.
    fn remaining(&mut self, call: &Call, first: usize) {
        call.arguments.iter().skip(first).for_each(|argument| _ = self.value(argument));
    }

    /// Walks the call if it is one of a function that works on its first argument.
    fn known_function(&mut self, call: &Call) -> bool {
        let Some(&first) = call.arguments.first() else { return false };
        // After `import { parse as parseForm } from 'querystring'`, `parseForm(a)` is `querystring.parse(a)`.
        let imported = call.callee.as_ident().and_then(|callee| self.package_exports.get(&callee.to_id()).cloned());
        let (receiver, name) = match imported {
            Some((package, export)) => (Some(package), export),
            None => (call.receiver.and_then(receiver_name), call.name.to_owned()),
        };
        let call = &Call { name: &name, arguments: call.arguments.clone(), ..*call };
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
            if usage == Use::Date || receiver == Some("Math") || call.name == "Array" {
                self.graph.derive(node, SCALED, result);
            } else if matches!(usage, Use::Number | Use::Text | Use::Printed) && !call.name.starts_with("is") {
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
                let resolve = bare(first).as_arrow().and_then(|arrow| arrow.params.first());
                let resolve = resolve.or_else(|| Some(&bare(first).as_fn_expr()?.function.params.first()?.pat));
                if let Some(resolve) = resolve.and_then(|pattern| pattern.as_ident()) {
                    self.continuations.insert(resolve.to_id(), Continuation { position: 0, result });
                }
                self.remaining(call, 0);
            }
            _ => return false,
        }
        true
    }

    fn enumeration(&mut self, call: &Call, table: &Expr) {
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
    fn path_lookup(&mut self, call: &Call, owner: &Expr, path: Option<&str>) {
        if let (Some(owner), Some(path)) = (self.value(owner), path) {
            let keys = path.split(['.', '[', ']']).filter(|key| !key.is_empty());
            let last = keys.fold(owner, |node, key| self.graph.field(node, key));
            self.graph.flow(last, call.result);
        }
        self.remaining(call, 1);
    }

    /// Walks the call if it is one of a method that tells what its receiver is.
    fn known_method(&mut self, call: &Call) -> bool {
        let Some(receiver) = call.receiver else { return false };
        let first = call.arguments.first().copied();
        let (usage, passes_on) = match (call.name, first) {
            ("then" | "catch" | "finally", _) => return self.reaction(call, receiver),
            (
                "map" | "forEach" | "filter" | "find" | "findLast" | "findIndex" | "some" | "every" | "flatMap"
                | "reduce" | "sort",
                Some(function),
            ) if !bare(function).is_object() && !bare(function).is_lit() => return self.iteration(call, receiver),
            ("parse" | "parseAsync" | "safeParse" | "validate" | "validateAsync" | "validateSync", Some(_)) => {
                return self.validation(call, receiver);
            }
            ("pop" | "shift" | "at", _) => return self.item_of(call, receiver),
            ("exec", Some(text)) if !self.is_foreign(receiver) => {
                self.value(receiver);
                let node = self.value(text);
                self.graph.test(node, Check::Matches, self.operand(receiver), true);
                self.pass_arguments(call, None, 1);
                return true;
            }
            ("push" | "unshift", Some(item)) => {
                let (list, item) = (self.value(receiver), self.value(item));
                self.graph.mark(list, Use::List);
                list.into_iter().for_each(|list| self.graph.store(item, list, ITEM));
                return true;
            }
            ("toLowerCase" | "toUpperCase" | "toLocaleLowerCase" | "trim" | "replace" | "replaceAll", _) => {
                (Some(Use::Text), true)
            }
            ("split" | "substring" | "substr" | "match" | "matchAll" | "charAt" | "padStart" | "localeCompare", _) => {
                (Some(Use::Text), false)
            }
            ("slice" | "concat", _) => (Some(Use::Sequence), true),
            ("join", _) if call.arguments.len() <= 1 => (Some(Use::List), false),
            ("reverse" | "flat" | "splice", _) => (Some(Use::List), true),
            ("toFixed", _) => (Some(Use::Number), false),
            ("getTime" | "toISOString" | "toDate" | "toMillis", _) => (Some(Use::Date), false),
            ("toString", _) => (Some(Use::Printed), true),
            ("promise" | "toArray" | "lean" | "exec" | "transformToString", None) => (None, true),
            ("text", None) => (None, false),
            _ => return false,
        };
        let node = self.value(receiver);
        usage.into_iter().for_each(|usage| self.graph.mark(node, usage));
        if passes_on {
            self.graph.flow(node, call.result);
        }
        match (call.name, first.and_then(|first| self.operand(first))) {
            ("split", separator) => {
                self.graph.test(node, Check::Split, separator, true);
                self.graph.derive(node, PARTS, call.result);
            }
            ("getTime" | "toISOString" | "toDate" | "toMillis", _) => {
                let method = node.map(|node| self.graph.field(node, call.name));
                self.graph.mark(method, Use::Called);
                self.graph.derive(node, SCALED, call.result);
            }
            ("text", _) => self.graph.derive(node, TEXT, call.result),
            ("match" | "matchAll", pattern) => self.graph.test(node, Check::Matches, pattern, true),
            ("replace" | "replaceAll", pattern) if call.arguments.get(1).is_some_and(|with| is_function(with)) => {
                self.graph.test(node, Check::Matches, pattern, true);
            }
            _ => {}
        }
        self.remaining(call, 0);
        true
    }

    fn item_of(&mut self, call: &Call, receiver: &Expr) -> bool {
        let split = call_of(receiver).filter(|(callee, _)| name_of(callee).as_deref() == Some("split"));
        let (owner, step) = match split.and_then(|(callee, _)| member_of(callee)) {
            Some((text, _)) if call.name == "pop" => (text, SUFFIX),
            _ => (receiver, ITEM),
        };
        let owner = self.value(owner);
        self.graph.derive(owner, step, call.result);
        true
    }

    fn feed(&mut self, value: Option<NodeId>, function: &Signature, position: usize) {
        if let Some(&parameter) = function.parameters.get(position) {
            self.graph.flow(value, parameter);
        }
    }

    fn reaction(&mut self, call: &Call, receiver: &Expr) -> bool {
        let promise = self.value(receiver);
        if call.name != "then" {
            self.graph.flow(promise, call.result);
        }
        for (position, argument) in call.arguments.iter().enumerate() {
            let Some(function) = self.callback(argument) else { continue };
            let is_fulfilment = call.name == "then" && position == 0;
            let value = if is_fulfilment { promise } else { Some(self.graph.shared("<error>")) };
            self.feed(value, &function, 0);
            self.graph.flow(function.result, call.result);
        }
        true
    }

    fn iteration(&mut self, call: &Call, receiver: &Expr) -> bool {
        // `async.map(list, work)` and `_.forEach(list, work)` take the list first.
        let takes_list = call.arguments.len() > 1 && call.name != "reduce" && self.is_foreign(receiver);
        let (list, function) =
            if takes_list { (call.arguments[0], call.arguments[1]) } else { (receiver, call.arguments[0]) };
        let list = self.value(list);
        self.graph.mark(list, Use::List);
        let item = list.map(|list| self.graph.field(list, ITEM));
        if matches!(call.name, "filter" | "find" | "findLast" | "findIndex" | "some" | "every") {
            self.predicates.insert(bare(function).span());
        }
        if let Some(function) = self.callback(function) {
            self.feed(item, &function, usize::from(call.name == "reduce"));
            match call.name {
                "map" => self.graph.store(function.result, call.result, ITEM),
                "flatMap" | "reduce" => self.graph.flow(function.result, call.result),
                _ => {}
            }
        }
        match call.name {
            "filter" | "sort" => self.graph.flow(list, call.result),
            "find" | "findLast" => self.graph.flow(item, call.result),
            _ => {}
        }
        self.remaining(call, 1 + usize::from(takes_list));
        true
    }

    fn validation(&mut self, call: &Call, schema: &Expr) -> bool {
        self.value(schema);
        if let Some(checked) = self.value(call.arguments[0]) {
            self.apply_schema(checked, schema);
            self.graph.flow(checked, call.result);
            self.graph.store(checked, call.result, if call.name == "safeParse" { "data" } else { "value" });
            let own = self.graph.slot(&Address::Shared(call.name.to_owned()), Slot::Parameter(0));
            self.graph.flow(checked, own);
        }
        self.remaining(call, 1);
        true
    }

    /// Code often copies a request's headers before it reads one, so a header is known by its name.
    pub(super) fn maybe_header(&mut self, name: &str, value: NodeId) {
        let folded = name.to_ascii_lowercase();
        let is_token = folded.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let is_known = matches!(&*folded, "authorization" | "cookie");
        if is_token && (is_known || folded.starts_with("x-") || folded.ends_with("-signature")) {
            let headers = self.graph.shared("<headers>");
            self.graph.derive(Some(headers), name, value);
        }
    }

    fn other_call(&mut self, call: &Call, is_own: bool) {
        let receiver = match call.receiver {
            Some(receiver) if !call.name.is_empty() => self.value(receiver),
            _ => self.used(call.callee, Use::Called),
        };
        if let Some(receiver) = receiver {
            // `headers.get('name')` and `form.get('name')` read a field.
            let key =
                call.arguments.first().and_then(|key| text_of(key)).filter(|_| matches!(call.name, "get" | "header"));
            let field = self.graph.field(receiver, key.as_deref().unwrap_or(call.name));
            if key.is_some() { self.graph.flow(field, call.result) } else { self.graph.mark(field, Use::Called) }
        }
        // So does `header(event, 'x-name')`, though out of sight.
        for name in call.arguments.iter().filter_map(|argument| text_of(argument)) {
            self.maybe_header(&name, call.result);
        }
        if let (Some(table), "get", [key]) = (call.receiver, call.name, &call.arguments[..]) {
            let key = (member_of(key).is_some() || key.is_ident()).then(|| self.value(key)).flatten();
            self.graph.test(key, Check::KeyOf, self.operand(table), true);
        }
        let address = self.address_of(call.callee).filter(|_| is_own || !COMMON_METHODS.contains(&call.name));
        if let Some(address) = &address {
            self.graph.returned_by(address, call.result);
        }
        self.pass_arguments(call, address.as_ref(), 0);
    }

    fn pass_arguments(&mut self, call: &Call, address: Option<&Address>, first: usize) {
        for (position, argument) in call.arguments.iter().enumerate().skip(first) {
            // What a callback gets is, to a stand-in, the call's result.
            if let Some(function) = self.written_function(argument) {
                let after_error = first_parameter(argument).is_some_and(is_error_name);
                self.feed(Some(call.result), &function, usize::from(after_error));
                continue;
            }
            if let Some(named) = bare(argument).as_ident().filter(|_| position + 1 == call.arguments.len()) {
                let receiver = match self.continuations.get(&named.to_id()) {
                    Some(continuation) => continuation.result,
                    None => self.graph.slot(&Address::Binding(named.to_id()), Slot::Parameter(1)),
                };
                self.graph.flow(call.result, receiver);
            }
            let value = self.value(argument);
            let continuation = call.callee.as_ident().and_then(|callee| self.continuations.get(&callee.to_id()));
            match (continuation, address) {
                (Some(continuation), _) if continuation.position == position => {
                    self.graph.flow(value, continuation.result)
                }
                (None, Some(address)) => self.graph.pass(value, address, position, call.result),
                _ => {}
            }
        }
    }
}
