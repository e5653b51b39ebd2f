// What src/analysis/hints/graph.rs finds in one module. Nodes are numbered by their place in `nodes`.

export type Literal = string | number | boolean;

export interface Operand {
  literal?: Literal;
  pattern?: [source: string, flags: string];
  env?: string;
  named?: string;
  list?: Operand[];
  keys?: string[];
  'values-of'?: string;
  table?: [string, Operand | null][];
}

export interface Test {
  check: string;
  operand?: Operand;
  /** The outcome that leads to the main path. */
  want: boolean;
}

export interface Node {
  fields?: Record<string, number>;
  flows?: number[];
  enters?: [parameter: number, call: number][];
  returns?: number[];
  callee?: string;
  stores?: [owner: number, key: string][];
  uses?: string[];
  tests?: Test[];
}

export interface Hints {
  nodes: Node[];
  shared: Record<string, number>;
  calls: Record<number, number>;
  tested: Record<number, number>;
  parameters: Record<number, number[]>;
  constants: Record<string, Operand[]>;
}
