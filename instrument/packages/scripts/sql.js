'use strict';
// SQL clients whose results or models have forms of their own.

const values = require('../../values');
const { rows } = require('../successes');
const { each } = require('./support');

/** @typedef {import('../types').Script} Script */

/** @type {Script} */
const mysql = {
  // One value serves as the rows of a `SELECT` and as the counts of any other statement.
  replies: each('query execute commit', (call) => {
    const one = { value: 1 };
    const result = Object.defineProperties(rows(call), { insertId: one, affectedRows: one, changedRows: one });
    const isPair = call.mock.library.name === 'mysql2/promise' || call.mock.path.includes('.promise()');
    return isPair ? [result, []] : result;
  }),
};

/** @type {Script} */
const sequelize = {
  // The usual `models/index.js` files each model under its name.
  methods: {
    define: ({ mock, args: [name] }) => Object.assign(mock.result().value, { name, associate: undefined }),
    import({ mock, args: [file] }) {
      const define = process.mainModule?.require(file);
      return (define.default ?? define)(mock.parent?.value, mock.argument().value);
    },
  },
};

/** @type {Script} */
const tedious = {
  callbackArguments: (error) => (error ? [error] : [undefined, 2, []]),
  listenerArguments: {
    // A row is a list of columns, so it gets each field that the code reads from one.
    row() {
      const fields = Object.entries(values.record('SQL Server row', 'rows'));
      return [fields.map(([colName, value]) => ({ metadata: { colName }, value }))];
    },
  },
};

module.exports = { mysql, sequelize, tedious };
