import { byId } from './dom.js';

const PANELS = ['ask', 'health', 'act'] as const;
const MOVES: Readonly<Record<string, number>> = { ArrowRight: 1, ArrowLeft: PANELS.length - 1 };

export function showPanel(shown: (typeof PANELS)[number]): void {
  for (const panel of PANELS) {
    byId(panel).hidden = panel !== shown;
    byId(`${panel}-tab`).setAttribute('aria-selected', String(panel === shown));
    byId(`${panel}-tab`).tabIndex = panel === shown ? 0 : -1;
  }
}

export function startTabs(): void {
  for (const [i, panel] of PANELS.entries()) {
    const tab = byId(`${panel}-tab`);
    tab.onclick = () => showPanel(panel);
    tab.onkeydown = ({ key }) => {
      if (!(key in MOVES)) return;
      const next = PANELS[(i + MOVES[key]) % PANELS.length];
      showPanel(next);
      byId(`${next}-tab`).focus();
    };
  }
}
