/** The form that asks. */
import type * as L from 'leaflet';
import { admin, hasStatus, messageOf } from '../admin.js';
import type { AskedPlace, AskReply, AskRequest } from '../api-types.js';
import { byId, el, fill } from '../dom.js';
import type { Areas } from '../map/areas.js';
import { readFragment, writeFragment } from '../url-state.js';
import { type AnswerContext, answerCard, comparison, readingOf } from './answer.js';
import { AnswerLayer } from './answer-layer.js';
import { parsePlace } from './place.js';

const FIRST_SERVICE = 'urn:service:sos';
/** By then a trial, or the fetching of a boundary, has usually settled what an answer is. */
const SETTLING_MS = 1500;

/** Sends the form's query, shows the answer, and has its boundary drawn. */
export class Ask {
  onAsk = (): void => {};
  readonly #areas: Areas;
  readonly #context: AnswerContext;
  readonly #layer: AnswerLayer;
  readonly #place = byId<HTMLInputElement>('place');
  readonly #radius = byId<HTMLInputElement>('radius');
  readonly #service = byId<HTMLInputElement>('service');
  readonly #welcome = byId('welcome');
  #asking: AbortController | undefined;

  constructor(map: L.Map, areas: Areas, context: AnswerContext) {
    this.#areas = areas;
    this.#context = context;
    this.#layer = new AnswerLayer(map);
    this.#service.onchange = () => this.choose(this.#service.value);
    byId('ask-form').onsubmit = (event) => {
      event.preventDefault();
      this.#ask(event.submitter === byId('ask-upstream'));
    };
  }

  /** Shows another service, and takes away what was drawn for the last. */
  choose(typed = ''): void {
    const service = typed.trim() || FIRST_SERVICE;
    if (service !== this.#areas.service) this.clearMap();
    this.#service.value = this.#areas.service = service;
    writeFragment({ service: service === FIRST_SERVICE ? '' : service });
  }

  clearMap(): void {
    this.#layer.clear();
  }

  /** Asks what the page's address says. */
  follow(): void {
    const { service, at = '', radius = '', upstream, map } = readFragment();
    [this.#place.value, this.#radius.value] = [at, radius];
    this.#asking?.abort();
    this.clearMap();
    this.choose(service);
    if (at) this.#ask(upstream !== undefined, () => map ?? this.#layer.reveal());
    else fill(byId('answers'), this.#welcome);
  }

  /** Asks as if this had been typed into an empty form. */
  about(place: string): void {
    [this.#place.value, this.#radius.value] = [place, ''];
    this.#ask(false);
  }

  at(position: L.LatLng): void {
    const { lat, lng } = position.wrap();
    this.#place.value = `${lat.toFixed(5)}, ${lng.toFixed(5)}`;
    this.#ask(false, () => this.#layer.enlargeAround(position));
  }

  async #ask(upstream: boolean, moveMap: () => void = () => this.#layer.reveal()): Promise<void> {
    this.#asking?.abort();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    const [answers, at, radius] = [byId('answers'), this.#place.value, this.#radius.value.trim()];
    const post = (body: AskRequest) => admin<AskReply>('POST', 'console/ask', { body, signal });
    this.onAsk();
    this.clearMap();
    let place: AskedPlace | undefined;
    try {
      place = parsePlace(at, radius);
      this.choose(this.#service.value);
      writeFragment({
        at: place.point ? at.replace(/[\s,]+/g, ',').replace(/^,|,$/g, '') : at,
        radius,
        upstream: upstream ? '1' : '',
      });
      fill(answers, el('p', 'empty', 'Asking…'));
      // The radius is drawn once the resolver has accepted it.
      this.#layer.draw({ point: place.point && { ...place.point, radius: undefined } }, []);
      const request = { service: this.#areas.service, ...place };
      // In this order, since the cache learns from upstream's answer.
      const served = await post(request);
      const direct = upstream ? await post({ ...request, upstream }) : undefined;
      if (signal.aborted) return;
      const cards = direct ? comparison(served, direct, this.#context) : [answerCard(served, this.#context)];
      fill(answers, ...readingOf(served), ...cards);
      this.#layer.draw(place, direct ? [served, direct] : [served]);
      moveMap();
      // In a narrow window the answer lies below the map and the form, and a click would seem to do nothing.
      answers.querySelector('h3')?.scrollIntoView({ block: 'nearest' });
      this.#areas.load();
      if (served.rule === 'upstream') setTimeout(() => signal.aborted || this.#areas.load(), SETTLING_MS);
    } catch (error) {
      if (signal.aborted) return;
      const advice = hasStatus(error, 400) ? '' : ' Check that, and ask again.';
      const problem = place ? `Could not ask: ${messageOf(error).replace(/[^?]$/, '$&.')}${advice}` : messageOf(error);
      fill(answers, el('div', 'empty problem', problem));
      answers.scrollIntoView({ block: 'nearest' });
    }
  }
}
