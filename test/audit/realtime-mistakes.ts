const SIGNED_IN = 'auth !== null';
const SELF = 'auth !== null && auth.uid === $uid';
const OWNS = "data.child('owner').val() === auth.uid";
const SENDS = "newData.child('owner').val() === auth.uid";
const IS_ADMIN = "auth !== null && root.child('users/' + auth.uid + '/role').val() === 'admin'";

const notes = (write, more = {}) => ({
  notes: { $id: { '.write': `auth !== null && (${write})`, ...more } },
});
const SOUND = notes(`(!data.exists() || ${OWNS}) && (!newData.exists() || ${SENDS})`);
const roles = (user) => ({
  users: { $uid: { '.write': SELF, ...user } },
  payroll: { '.read': IS_ADMIN },
});
const chats = (write) => ({
  user_chats: { $uid: { '.read': SELF, $chat: { '.write': write } } },
  messages: { $chat: { '.read': "root.child('user_chats').child(auth.uid).hasChild($chat)" } },
});
const IS_MEMBER = "root.child('rooms').child($room).child('members').child(auth.uid).exists()";
const rooms = (write) => ({
  rooms: { $room: { members: { $uid: { '.write': write } } } },
  posts: { $room: { '.read': IS_MEMBER } },
});
const validated = (rule) => ({ users: { $uid: { '.write': SELF, age: { '.validate': rule } } } });
const EMAIL = { '.validate': 'newData.val().matches(/^\\S+@\\S+$/)' };
const ITEMS = { items: { $id: { '.read': `auth !== null && ${OWNS}` } } };

/** What is wrong, the findings, the faulty rules and the fixed ones. */
export const REALTIME_MISTAKES = [
  [
    "a parent's read",
    ['error shadowed-rule'],
    { diaries: { '.read': SIGNED_IN, $uid: { '.read': SELF } } },
    { diaries: { $uid: { '.read': SELF } } },
  ],
  [
    "a parent's write over a false",
    ['error shadowed-rule'],
    { users: { $uid: { '.write': SELF, credit: { '.write': false } } } },
    { users: { $uid: { name: { '.write': SELF }, credit: { '.write': false } } } },
  ],
  ...[true, SIGNED_IN, 'now < 1801440000000'].map((open) => [
    `everything open if ${open}`,
    ['error open-database', 'error open-database'],
    { '.read': open, '.write': open },
    { '.read': 'auth.token.admin === true', '.write': false },
  ]),
  [
    'a path that anyone can change',
    ['error open-write'],
    ...[true, '!data.exists()'].map((write) => ({
      wall: { '.read': true, $id: { '.write': write } },
    })),
  ],
  [
    'a delete that skips validation',
    ['error unguarded-delete'],
    notes('true', { '.validate': '!data.exists()' }),
    notes('newData.exists()', { '.validate': '!data.exists()' }),
  ],
  ['an owner checked only as sent', ['error takeover'], notes(SENDS), SOUND],
  [
    'an owner checked only by validation',
    ['error takeover'],
    notes('true', { owner: { '.validate': 'newData.val() === auth.uid' } }),
    SOUND,
  ],
  [
    'an owner checked only as stored',
    ['warning forged-owner'],
    notes(`data.exists() ? ${OWNS} : ${SENDS}`),
    SOUND,
  ],
  [
    'an owner never checked on create',
    ['error forged-owner'],
    notes(`!data.exists() || (${OWNS} && ${SENDS})`),
    SOUND,
  ],
  [
    "a user's own role",
    ['error self-granted'],
    roles({}),
    roles({ role: { '.validate': 'newData.val() === data.val()' } }),
  ],
  [
    'a role among other required fields',
    ['error self-granted'],
    ...['newData.isString()', "newData.val() === 'member'"].map((role) =>
      roles({
        '.validate': "newData.hasChildren(['code', 'age'])",
        code: { '.validate': 'newData.val().matches(/^[A-Z]{3}-\\d+$/)' },
        age: { '.validate': 'newData.isNumber() && newData.val() >= 18' },
        role: { '.validate': role },
        $other: { '.validate': false },
      }),
    ),
  ],
  ["a user's own list of chats", ['error self-granted'], chats(SELF), chats(false)],
  [
    'a relation record',
    ['error self-granted'],
    rooms(SELF),
    rooms(`${IS_MEMBER} || (${SELF} && !data.parent().exists())`),
  ],
  [
    'a per-user index',
    ['error open-user-path'],
    ...[SIGNED_IN, SELF].map((write) => ({
      items_per_user: { $uid: { '.read': SELF, $id: { '.write': write } } },
    })),
  ],
  [
    'a public e-mail address',
    ['error exposed-field'],
    { users: { '.read': true, $uid: { '.write': SELF, email: EMAIL } } },
    { users: { $uid: { '.write': SELF, name: { '.read': true }, email: EMAIL } } },
  ],
  ['stored data on create', ['warning never-passes'], notes(`${OWNS} && ${SENDS}`), SOUND],
  [
    'incoming data on read',
    ['error invalid-rule'],
    { a: { '.read': 'newData.exists()' } },
    { a: { '.read': 'data.exists()' } },
  ],
  [
    'a quoted wildcard',
    ['warning never-passes'],
    { a: { $uid: { '.read': "auth.uid === '$uid'" } } },
    { a: { $uid: { '.read': SELF } } },
  ],
  [
    'an unknown name',
    ['error invalid-rule'],
    { a: { $id: { '.read': SELF } } },
    { a: { $uid: { '.read': SELF } } },
  ],
  [
    'an assignment',
    ['error invalid-rule'],
    validated('newData.val() = 1'),
    validated('newData.val() === 1'),
  ],
  [
    'rules used as a filter',
    ['warning unlistable'],
    ITEMS,
    { ...ITEMS, items_per_user: { $uid: { '.read': SELF } } },
  ],
  [
    'readable children in a closed list',
    ['warning unlistable'],
    { menu: { $dish: { '.read': true } } },
    { menu: { '.read': true } },
  ],
  [
    'a missing uid that equals a missing field',
    ['warning absent-field'],
    ...['', 'auth !== null && '].map((guard) => ({ plan: { '.read': guard + OWNS } })),
  ],
];

/** Rules that look like a mistake and are none. */
export const REALTIME_DESIGNS = {
  'a read-only catalogue': {
    '.read': false,
    products: { '.read': true, '.write': 'auth.token.admin === true' },
  },
  'a query by owner': {
    items: {
      '.read': "auth !== null && query.orderByChild === 'owner' && query.equalTo === auth.uid",
      ...ITEMS.items,
    },
  },

  'records that only their members read': {
    clubs: { $id: { '.read': "auth !== null && data.child('people').hasChild(auth.uid)" } },
  },
  'a time that no request can have': { '.read': 'now === 1e999' },
  'a provider that no client has': { totals: { '.write': "auth.provider === 'firebreak'" } },
  'a create that a child cannot repeat': notes('!data.exists()', { title: { '.write': false } }),
  'a code that the writer must know': {
    door: {
      '.write': 'newData.exists()',
      '.validate': "newData.val() === root.child('code').val()",
    },
  },
};
