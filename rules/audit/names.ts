/** What the names in a rules file suggest. Rules do not say what their author meant; names hint. */

/** `ownerID` and `owner_id` both give `owner id`. */
function spaced(name: string): string {
  return name
    .slice(0, 100)
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase();
}

const like =
  (pattern: RegExp) =>
  (name: string): boolean =>
    pattern.test(spaced(name));

/** A wildcard that holds a uid. */
export const isUserId = like(/^(uid|user ?(u?id)?|owner u?id)$/);

/** A collection whose ids are uids. */
export const isUserList = like(/^users?$/);

/** A wildcard whose value a reader is expected to know. */
export const isLookupKey = like(/(name|code|token|slug|hash|mail|handle)$/);

export const isCalledPublic = like(/^public$/);

export const isCalledPrivate = like(/\b(private|confidential)\b/);

/** A field that says who made a record, as opposed to whom it is for. */
export const isOwnerField = like(
  /^(uid|(owner|author|creator|user|sender|poster|from|(created|posted|uploaded|owned) by)( ?user)?( ?u?id)?)$/,
);

/** A field that records the latest writer. */
export const isEditorField = like(/\b(last|updated|modified|edited|changed|editor)\b/);

/** Records that one user makes for another. */
export const isInbox = like(
  /\bnotif|\b(inbox(es)?|invites?|invitations?|alerts?|requests?|mail(box)?|signals?|signaling|calls?)$/,
);

/** What visitors leave on a user's page. */
export const isCorrespondence = like(
  /\b(messages?|comments?|reviews?|ratings?|feedback|guestbook)$/,
);

/** A device's key passes to whoever signs in on it. */
export const isDeviceList = like(/\b(tokens?|devices?)$/);

/** A list of where to push messages, keyed by device. */
export const isPushList = like(
  /\b(fcm|apns|push|device|notification|messaging) ?(tokens?|subscriptions?)$/,
);

export const isPeople = like(
  /\b(users?|profiles?|accounts?|members?|people|customers?|clients?|patients?|students?|employees?|players?|speakers?|attendees?|subscribers?|contacts?|guests?|leads?|orders?|bookings?|registrations?|applications?|submissions?|rsvps?)( data| info)?$/,
);

/** A list that users are expected to join by themselves. */
export const isLobby = like(
  /\b(players?|spectators?|viewers?|presence|followers?|following|likes?)\b/,
);

export const isPrivilege = like(
  /admin|super|\b(mod|moderator|owner|staff|manager|root|editor)s?\b/,
);

/** A role that users are expected to pick for themselves. */
export const isOrdinaryRole = like(
  /^(user|member|student|customer|client|buyer|seller|guest|patient|parent|player|viewer|driver|rider)$/,
);

/** A field that says something about a value, and does not hold it. */
export const isFlag = like(/^(is|has|show|hide|allow|notify|requires?|needs?|use) /);

export const isSecret = like(
  /(^| )(password|passwd|passcode|(password|passcode|pin) hash|secrets?|otps?|(api|private|secret) ?keys?|(access|refresh|auth|session|reset) tokens?|ssn|cvv|card number|credit card|iban)$/,
);

export const isPersonal = like(
  /^(?!(.* )?(ip|mac|wallet|contract|token|mint|pair|pool) address$)(.* )?(e ?mail|e ?mail address|phone|(phone|mobile|passport) (number|no)|mobile|telephone|address|birth ?da(te|y)|date of birth|dob|passport|salary)$/,
);

/** Records that only the people concerned should see. */
export const isConfidential = like(
  /\b(private|confidential|medical|kyc|bank)\b|\bhealth (?!checks?$|status$)|\b(direct ?(messages?|chats?)|dms?|patients?|prescriptions?|payments?|payouts?|pay ?slips?|payrolls?|salary|salaries|transactions?|wallets?|invoices?|withdrawals?|deposits?|loans?|orders|bookings|appointments|reservations|leads|[ie]nquiries|subscribers|customers|addresses|credentials|(contact|support) ?(messages?|forms?|submissions?|requests?|tickets?))( data| records?| history| requests?)?$/,
);

/** Records that often hold personal data, and are sometimes public on purpose. */
export const isPersonalList = like(
  /\b(users?|accounts?|members|people|clients|students|employees|staff|teachers|admins|drivers|donors|attendees|contacts|guests|registrations|applications|applicants|submissions|responses|rsvps|requests|invites|invitations|tickets|reports|complaints|attendance|grades|expenses|carts|subscriptions|locations|logs|tokens|waitlist|newsletter|friends|follows|applied( \w+)?|journals?|journal entries|diary|diaries|moods?|resumes|budgets|documents|history|feedbacks?)( data| info)?$/,
);

/** What users send to each other. */
export const isConversation = like(
  /\b(chats?|chat ?rooms?|conversations?|messages?|msgs|dms?|notifications?|inbox(es)?)$/,
);

/** Records that speak for the one user who wrote them. */
export const isAuthored = like(
  /\b(messages?|msgs|chat|comments?|replies|posts?|reviews?|ratings?|votes?|answers?|bids?|submissions?)$/,
);

/** Data that decides how the app behaves for everybody. */
export const isControl = like(/\b(admins?|roles|permissions|config(uration)?s?|settings)$/);

/** What every user changes by design: counts, "last seen", the setup of a call. */
export const isCounter = like(
  /\b(last|updated|modified|unread|read|seen|typing|total|num|avg|average)\b|(count(er)?s?|\bviews?|visits?|visitors|clicks|shares|downloads|plays|stats|analytics|presence|signal(s|ing)|candidates|queue|cache)$/,
);

/** What users add to each other's records by design. */
export const isReaction = like(
  /(likes?|liked by|votes?|voters|ratings?|reactions?|followers?|following|friends?|requests?|comments|replies|reviews|saves|saved by|bookmarks)$/,
);

/** A field that users other than the owner are expected to change. */
export const isShared = (name: string): boolean => isCounter(name) || isReaction(name);

/** A key that others can guess, unlike a random id. */
export const isGuessable = like(/name|slug|handle|mail|phone|date|\b(day|month|year)\b/);

/** Records that say what a user has paid, earned or been granted. */
export const isEntitlement = like(
  /\b(wallets?|balances?|credits|coins|entitlements|licen[cs]es|grades|payments|payouts|withdrawals|orders|purchases)$|^(user )?subscriptions$/,
);

/** A field that gives its holder rights or money. */
export const isValuable = like(
  /^(is )?(role|roles|admin|super ?admin|moderator|staff|premium|pro|vip|verified|approved|paid|featured|plan|tier|credits?|coins|points|(\w+ )?balance)$/,
);

/** A status that somebody other than the author should give. */
export const isApproval = like(/^(approved|verified|paid|confirmed|featured|refunded)$/);

/** A status or role that every member of a group has. */
export const isOrdinaryStatus = like(
  /^(is )?(users?|profiles?|members?|active|approved|accepted|verified|joined|(user|player|participant) ?[ab12]( ?u?id)?|(buyer|seller|sender|receiver) ?u?id)$/,
);

/** A field that names the writer of a record, and could not name its recipient. */
export const isAuthorField = like(
  /^(author|creator|sender|from|(created|posted) by)( ?user)?( ?u?id)?$/,
);

/** A field that says whom a message is for. */
export const isRecipientField = like(
  /^(to|receiver|recipient|participants?|members|users)( ?user)?( ?u?ids?)?$/,
);

/** Records that are personal when users send them in, and may be published when a server does. */
export const isSentIn = like(/\b(submissions|responses|requests|tickets|reports|locations|logs)$/);
