import { bool, select, uint, type Module } from '../../../hdl/index.js';
import { flag, Part, status, type StatusPort } from '../../../hdl/signals/index.js';
import type { StreamingShell } from '../../../shell/index.js';

export const TEST_SKIP: StatusPort = { key: 'test_skip', use: 'tuning' };
export const TEST_REQUEST: StatusPort = { key: 'test_request', use: 'tuning' };

/** The next beat needs a token, which is an empty stage ahead of it. */
export const TOKEN_DUE = flag(':token_due');

const SKIP = uint(8);

/**
 * `test_skip` beats go without a token between those that have one, or all do if it is 255, and `test_request` asks for
 * one before the next. Both are registered, so that they reach no other port.
 */
export function tokenPacer(shell: StreamingShell): Module {
  const m = new Part('tokens', 'Says which beats are tested.', 'control');
  const take = shell.taken(m, { name: shell.layout.leader ?? '' });
  const state = m.group('The beats to skip, those skipped since the last token, and whether one has been requested.');
  const skip = state.register('skip', SKIP).set(m.read(status(TEST_SKIP, SKIP)));
  const [skipped, requested] = [state.register('skipped', SKIP), state.register('requested', bool)];
  const due = requested.or(skip.all().not().and(skipped.ge(skip))).named('token_due');
  skipped.set(select(due, 0, skipped.add(skipped.all().not()).wrap(SKIP)), { when: take });
  requested.set(m.read(status(TEST_REQUEST, bool)).or(requested.and(take.not())));
  m.drive(TOKEN_DUE, due);
  return m.finish();
}
