//! The calls by which a function answers, where it does not answer by returning.

use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

const CALLBACKS: [&str; 4] = ["callback", "cb", "done", "resolve"];
const CONTEXT_METHODS: [&str; 3] = ["succeed", "fail", "done"];
const HTTP_METHODS: [&str; 8] = ["send", "json", "jsonp", "end", "sendStatus", "sendFile", "redirect", "render"];

#[derive(Clone, Copy)]
pub struct ResponseSyntax {
    /// `callback`, `context.succeed` or `res.status(200).json`.
    pub callee: Syntax,
    /// `None` where the callee is handed to other code.
    pub call: Option<Syntax>,
    /// Whether it ends an HTTP response; a function that does so may be `async`.
    pub is_http: bool,
}

/// Every use of one of the function's parameters to answer, in source order.
pub fn responses(function: Syntax) -> Vec<ResponseSyntax> {
    let parameters = function.parameters();
    let is_executor = function.passed_to().is_some_and(Syntax::is_new_promise);
    let uses = function.walk().filter(|node| node.is(Kind::Identifier) && !parameters.contains(node));
    uses.filter_map(|mention| {
        let position = parameters.iter().position(|parameter| parameter.same_variable(mention))?;
        let member = mention.wrapped().within(Kind::Member);
        let is_called = || mention.mentions().any(|it| it.call().is_some());
        let is_callback = CALLBACKS.contains(&mention.name())
            || (is_executor && position == 0)
            || (position == 2 && mention.name() != "next" && is_called());
        let last = mention.last_link();
        match member {
            None if is_callback => Some(ResponseSyntax { callee: mention, call: mention.call(), is_http: false }),
            Some(member) if CONTEXT_METHODS.contains(&member.name()) => {
                Some(ResponseSyntax { callee: member, call: member.call(), is_http: false })
            }
            Some(_) if position == 1 && HTTP_METHODS.contains(&last.called()) => {
                Some(ResponseSyntax { callee: last.callee()?, call: Some(last), is_http: true })
            }
            None if position == 1 && is_last_use_of_context(mention, function) => {
                let call = mention.passed_to()?;
                Some(ResponseSyntax { callee: call.callee()?, call: Some(call), is_http: false })
            }
            _ => None,
        }
    })
    .collect()
}

/// Whether Lambda's context goes to a call that ends a path, as in `response.send(event, context, status)`.
fn is_last_use_of_context(mention: Syntax, function: Syntax) -> bool {
    let call = mention.passed_to().filter(|call| call.within(Kind::ExpressionStatement).is_some());
    let is_last = |call: Syntax| call.later().iter().all(|node| !node.is(Kind::Call) || node.is_logging());
    mention.name() == "context" && !function.is_async() && function.returned().is_empty() && call.is_some_and(is_last)
}

/// The calls that answer for any function around `node`.
pub fn calls_around(node: Syntax) -> Vec<Syntax> {
    node.functions().flat_map(responses).filter_map(|response| response.call).collect()
}

/// The nearest statement that answers on the way to `node`, in the same function.
pub fn sent_before(node: Syntax) -> Option<Syntax> {
    let is_alone = |call: &Syntax| call.function() == node.function();
    let statements = calls_around(node).into_iter().filter(is_alone).filter_map(Syntax::statement);
    let precedes = |statement: &Syntax| {
        statement.is(Kind::ExpressionStatement) && statement.following().iter().any(|later| later.holds(node))
    };
    statements.filter(precedes).max_by_key(|statement| statement.start())
}
