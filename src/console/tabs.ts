import { byId } from './dom.js';

const PANELS = ['ask', 'health', 'act', 'table'] as const;
type Panel = (typeof PANELS)[number];
const MOVES: Readonly<Record<string, number>> = { ArrowRight: 1, ArrowLeft: PANELS.length - 1 };

export function onPanelShown(panel: Panel, listener: () => void): void {
  byId(panel).addEventListener('shown', listener);
}

export function showPanel(shown: Panel): void {
  for (const panel of PANELS) {
    byId(panel).hidden = panel !== shown;
    byId(`${panel}-tab`).setAttribute('aria-selected', String(panel === shown));
    byId(`${panel}-tab`).tabIndex = panel === shown ? 0 : -1;
  }
  byId(shown).dispatchEvent(new Event('shown'));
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
