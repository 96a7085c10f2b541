// Choosing an example, a language, its features, a variant and the settings.

import { BLANK } from './address.js';
import { byId, element, fill, group, option } from './dom.js';
import { python } from './python.js';
import { choice, choose, state } from './store.js';

const MUTANTS = '…'; // the option that lists them, which takes a moment
const OF_A_LANGUAGE = { variant: '', judgment: '', rule: '', python: '', sequential: '' };
const SETTINGS = ['notation', 'fuel', 'memory', 'sequential'];
const NOTHING = { summary: '', features: [], variants: [], judgments: [], rules: [] };

// What the reader is typing is not yet in the state.
function fillIn(field, value) {
  if (field !== document.activeElement || field.dataset.shown !== value) field.value = field.dataset.shown = value;
}

export class Pickers {
  offers = NOTHING;
  #offersFor = null;
  #mutants = null;

  // `onOffers` is told what a language has, once Python has said.
  constructor(catalogue, onOffers) {
    Object.assign(this, { catalogue, onOffers });
    this.#offerExamples();
    byId('lang').onchange = ({ target }) => this.#chooseLanguage(target.value);
    byId('features').onchange = () => this.#chooseFeatures();
    byId('variant').onchange = ({ target: { value } }) => (value === MUTANTS ? this.#listMutants() : choose({ variant: value }));
    byId('interleave').onchange = ({ target }) => choose({ interleave: target.checked ? 'yes' : '' });
    for (const key of ['judgment', ...SETTINGS]) {
      byId(key).onchange = ({ target }) => choose({ [key]: target.value.trim() });
    }
  }

  async update() {
    const { lang } = state;
    if (lang === this.#offersFor) return this.#draw();
    [this.#offersFor, this.offers, this.#mutants] = [lang, NOTHING, null];
    this.#draw();
    python.forget('mutants');
    const features = this.catalogue.features.filter(({ own }) => own).map(({ id }) => id);
    const reply = await python.ask('offers', { ask: 'offers', lang, given: { features } }, { quiet: true });
    if (reply?.stopped) this.#offersFor = null;
    if (!reply || reply.problem) return;
    this.offers = reply;
    this.#draw();
    this.onOffers(reply);
  }

  #offerExamples() {
    const { examples } = this.catalogue;
    const family = ({ own, lang }) => (own ? 'This course' : lang.split('+')[0]);
    const label = (one) => (one.lang === family(one) ? one.name : `${one.name} (${one.lang})`);
    for (const name of new Set(examples.map(family))) {
      const options = examples.flatMap((one, index) => (family(one) === name ? [option(index, label(one))] : []));
      byId('example').append(...group(name, options));
    }
    byId('example').onchange = ({ target }) => {
      const { lang, program } = examples[target.value] ?? {};
      if (lang) choose({ ...BLANK, view: state.view, notation: state.notation, lang, program });
    };
  }

  // A program that the reader has written stays. An example gives way to one of the new language.
  #chooseLanguage(lang) {
    const { examples } = this.catalogue;
    const isTheirs = state.program.trim() && !examples.some(({ program }) => program === state.program);
    const example = isTheirs ? null : examples.find((one) => one.lang === lang);
    choose({ ...OF_A_LANGUAGE, lang, program: example?.program ?? state.program });
  }

  #chooseFeatures() {
    const ticked = [...byId('features').querySelectorAll(':checked')].map(({ value }) => value);
    choose({ lang: [byId('lang').value, ...ticked].join('+') });
  }

  async #listMutants() {
    byId('variant').value = state.variant;
    const reply = await python.ask('mutants', { ...choice(), ask: 'mutants' });
    this.#mutants = reply?.mutants;
    this.#draw();
    if (this.#mutants) byId('about').textContent = `The list of variants now has ${this.#mutants.length} mutants.`;
  }

  #draw() {
    const [base, ...features] = state.lang.split('+');
    const { variants, judgments } = this.offers;
    const options = (list) => list.map(({ id, summary }) => option(id, id, summary));
    fill(byId('lang'), options(this.catalogue.languages), base);
    fill(byId('variant'), [
      option('', 'the true rules'),
      ...group('Misconceptions', options(variants.filter((one) => one.misconception))),
      ...group('Other designs', options(variants.filter((one) => !one.misconception))),
      ...group('Mutants', this.#mutants ? options(this.#mutants) : [option(MUTANTS, 'list the mutants…')]),
    ], state.variant);
    fill(byId('judgment'), judgments.map((name, index) => option(index ? name : '', name)), state.judgment);
    byId('judgment').parentNode.hidden = byId('judgment').length < 2;
    for (const key of SETTINGS) fillIn(byId(key), state[key]);
    byId('interleave').checked = !['', 'no'].includes(state.interleave);
    byId('example').value = this.catalogue.examples.findIndex((one) => one.program === state.program);
    if (byId('example').selectedIndex < 0) byId('example').value = '';
    this.#drawFeatures(features);
    const variant = [...variants, ...(this.#mutants ?? [])].find(({ id }) => id === state.variant);
    const summary = this.offers.summary || this.catalogue.languages.find(({ id }) => id === state.lang)?.summary;
    byId('about').textContent = variant ? `${variant.id}: ${variant.summary}` : `${state.lang}${summary ? `: ${summary}` : ''}`;
  }

  // The boxes are made once, so that one that is ticked keeps the focus.
  #drawFeatures(chosen) {
    const set = byId('features');
    for (const { id, summary } of set.children.length ? [] : this.catalogue.features) {
      set.append(element('label', { title: summary }, element('input', { type: 'checkbox', value: id }), id));
    }
    for (const box of set.querySelectorAll('input')) {
      box.checked = chosen.includes(box.value);
      const fits = this.offers === NOTHING || this.offers.features.includes(box.value);
      box.disabled = !box.checked && !fits;
    }
  }
}
