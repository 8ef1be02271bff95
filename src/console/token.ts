/** The admin token, and the form that asks for it. */
import { byId } from './dom.js';

const TOKEN_KEY = 'lost-resolver token';
/** Without a token none of these is kept current. */
const COVERED = ['console', 'starting', 'glance', 'offline'];

let entering: Promise<void> | undefined;

export function currentToken(): string | null {
  return sessionStorage.getItem(TOKEN_KEY);
}

/** Settles when the form is not shown. */
export async function tokenEntered(): Promise<void> {
  await entering;
}

export async function unlock(): Promise<void> {
  if (document.documentElement.dataset.locked === 'true' && !currentToken()) await replaceToken(null);
}

/** Shows the form in the place of the console. All requests that were refused wait for the same form. */
export async function replaceToken(refused: string | null): Promise<void> {
  // Another request may have got a new token meanwhile.
  if (!entering && refused !== currentToken()) return;
  sessionStorage.removeItem(TOKEN_KEY);
  entering ??= showForm(refused ? 'The resolver refused that token. Try again.' : '');
  await entering;
}

function showForm(problem: string): Promise<void> {
  const [form, input] = [byId('unlock'), byId<HTMLInputElement>('token')];
  const covered = COVERED.map(byId).filter((part) => !part.hidden);
  const show = (shown: boolean): void => {
    form.hidden = !shown;
    byId('gate').hidden = !shown && covered.includes(byId('console'));
    for (const part of covered) part.hidden = shown;
  };
  // An open dialog would keep the form from being used.
  byId<HTMLDialogElement>('confirm').close();
  show(true);
  byId('token-problem').textContent = problem;
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(TOKEN_KEY, input.value.trim());
      input.value = '';
      show(false);
      entering = undefined;
      resolve();
    };
  });
}
