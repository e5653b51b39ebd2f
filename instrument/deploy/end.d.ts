/**
 * Says that this invocation has no work left. The platform may freeze the function once it has both responded and
 * called `end()`. A second call does nothing.
 */
declare function end(): void;
