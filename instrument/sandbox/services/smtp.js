'use strict';
// SMTP. Only the message itself is work; the envelope before it belongs to the same chain.

const END_OF_DATA = '\r\n.\r\n';

/** @type {Record<string, string>} */
const REPLIES = {
  EHLO: '250-mail.example.com\r\n250-8BITMIME\r\n250-SMTPUTF8\r\n250 AUTH PLAIN XOAUTH2',
  STARTTLS: '220 Ready for TLS',
  AUTH: '235 Accepted',
  DATA: '354 Go ahead',
  QUIT: '221 Bye',
};

/**
 * @param {import('../net/connection').Connection} connection
 * @returns {import('.').Service}
 */
function serve(connection) {
  let inMessage = false;
  connection.acknowledge('220 mail.example.com ESMTP\r\n');
  return {
    read(bytes) {
      const terminator = inMessage ? END_OF_DATA : '\r\n';
      const end = bytes.indexOf(terminator);
      if (end < 0) return 0;
      const verb = inMessage ? '' : bytes.toString('latin1', 0, end).split(' ')[0].toUpperCase();
      if (inMessage) {
        const reply = (/** @type {{ failure?: string }} */ { failure }) =>
          failure ? '554 Rejected\r\n' : '250 Queued as 1\r\n';
        connection.exchange({ label: 'SMTP message' }, reply);
      } else connection.acknowledge(`${REPLIES[verb] ?? '250 OK'}\r\n`);
      if (verb === 'QUIT') connection.hangUp();
      inMessage = verb === 'DATA';
      return end + terminator.length;
    },
  };
}

module.exports = { serve };
