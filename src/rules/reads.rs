//! Tells the work that only reads, and so leaves nothing half done when it is abandoned.

use crate::graph::Run;
use crate::protocol::Operation;
use crate::rewrite::Code;

const READING: [&str; 27] = [
    "get",
    "mget",
    "hget",
    "hmget",
    "hgetall",
    "smembers",
    "lrange",
    "zrange",
    "head",
    "select",
    "find",
    "query",
    "scan",
    "search",
    "list",
    "describe",
    "count",
    "aggregate",
    "distinct",
    "exists",
    "read",
    "readdir",
    "stat",
    "retrieve",
    "download",
    "lookup",
    "look",
];
/// One of these outweighs any word of reading, as in `findOneAndUpdate` and `insert().select()`.
const WRITING: [&str; 19] = [
    "post", "put", "patch", "delete", "insert", "update", "upsert", "create", "remove", "replace", "modify", "set",
    "save", "write", "send", "publish", "mark", "run", "rpc",
];

/// The words of a label, in small letters: `batch`, `get` and `item` in `BatchGetItem`.
fn words(label: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(label.chars()).zip(label.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(if letter.is_alphanumeric() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Work that is not known to read is taken to write.
fn is_read(label: &str) -> bool {
    if matches!(label.split(' ').next(), Some("GET" | "HEAD" | "read")) {
        return true;
    }
    // A client's `query` runs any statement, unlike DynamoDB's.
    let mut words = words(label);
    words.retain(|word| word != "query" || label.to_lowercase().contains("dynamo"));
    // A model or a table may be called `post`.
    words.retain(|word| word != "post" || label.starts_with("POST") || label.contains("post("));
    let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    has(&READING) && !has(&WRITING)
}

/// Whether a call, as it is written, passes a statement of SQL that only selects.
fn selects(call: &str) -> bool {
    let statement = call.split_once(['\'', '"', '`']).map_or("", |(_, rest)| rest);
    words(statement).first().is_some_and(|first| first == "select")
}

/// Whether `operation` reads, as does all the work that its outcome leads to in this run.
pub fn only_reads(code: &Code, run: &Run, operation: &Operation) -> bool {
    let reads = |operation: &Operation| {
        let call = code.find(run.graph.site(run.graph.task(operation.task).frame));
        is_read(&operation.label) || call.is_some_and(|(module, site)| selects(module.source(site.extent)))
    };
    reads(operation) && run.work_after(operation).all(reads)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_are_told_by_their_labels() {
        let reads =
            ["GET /orders/delete", "DynamoDB BatchGetItem", "DynamoDB Query", "prisma.post.findMany()", "Redis GET"];
        let writes = ["POST /search", "MongoDB findAndModify", "pool.query()", "from().insert().select()", "run ls"];
        reads.iter().for_each(|label| assert!(super::is_read(label), "{label}"));
        assert!(super::selects("pool.query(`\n  SELECT 1`)") && !super::selects("pool.query('INSERT a SELECT 1')"));
        writes.iter().for_each(|label| assert!(!super::is_read(label), "{label}"));
    }
}
