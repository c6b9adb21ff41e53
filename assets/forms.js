// Adds a type-ahead to selects in search mode, makes "add a row" work, and checks files' sizes.
(() => {
  'use strict';

  const TYPING_PAUSE = 200;
  const upgraded = new WeakSet();

  function element(name, attributes = {}, text = '') {
    const node = document.createElement(name);
    for (const [key, value] of Object.entries(attributes))
      if (value !== null) node.setAttribute(key, value);
    node.textContent = text;
    return node;
  }

  /** An ARIA combobox. The hidden <select> stays the source of what is submitted. */
  class TypeAhead {
    matches = [];
    active = -1;
    /** Whether the input has text that no choice has been made from yet. */
    isTyped = false;

    constructor(select) {
      const { id } = select;
      const copied = ['id', 'class', 'aria-describedby', 'aria-invalid', 'disabled'];
      const name = select.labels[0]?.textContent ?? null;
      this.select = select;
      this.texts = JSON.parse(select.dataset.searchTexts);
      this.required = select.required;
      this.list = element('ul', { id: `${id}--matches`, role: 'listbox', 'aria-label': name });
      this.chosen = element('ul', { class: 'form-search-chosen' });
      this.status = element('div', { role: 'status', class: 'form-search-status' });
      this.input = element('input', {
        ...Object.fromEntries(copied.map((key) => [key, select.getAttribute(key)])),
        type: 'text',
        role: 'combobox',
        autocomplete: 'off',
        placeholder: select.querySelector('option[value=""]')?.textContent || null,
        'aria-autocomplete': 'list',
        'aria-controls': this.list.id,
      });

      const wrapper = element('div', { class: 'form-search' });
      wrapper.append(...(select.multiple ? [this.chosen] : []), this.input, this.list, this.status);
      Object.assign(select, { id: `${id}--value`, hidden: true, required: false });
      select.style.display = 'none';
      select.after(wrapper);
      // A list that scrolls would take the focus on Tab.
      this.list.tabIndex = -1;
      this.restore();
      this.listen(this.input, this.list, select.form);
    }

    listen(input, list, form) {
      input.addEventListener('input', () => {
        this.close();
        this.isTyped = true;
        input.setCustomValidity('');
        this.timer = setTimeout(() => this.search(1), TYPING_PAUSE);
      });
      input.addEventListener('click', () => list.hidden && this.search(1));
      input.addEventListener('keydown', (event) => this.press(event));
      input.addEventListener('blur', () => this.settle());
      // Keeps the focus in the input, so that the click arrives before the list closes.
      list.addEventListener('mousedown', (event) => event.preventDefault());
      list.addEventListener('click', ({ target }) => this.pick([...list.children].indexOf(target)));
      form?.addEventListener('reset', () => setTimeout(() => this.restore()));
      form?.addEventListener('submit', (event) => this.holdBack(event, form), { capture: true });
    }

    press(event) {
      const { key } = event;
      const step = { ArrowDown: 1, ArrowUp: -1 }[key];
      const count = this.list.children.length;
      const isBusy = this.isTyped || !this.list.hidden;
      if (event.isComposing) return;
      if (key === 'Tab' && this.matches[this.active]) this.pick(this.active);
      if (step && this.list.hidden) this.search(1, step > 0 ? 0 : -1);
      else if (step)
        this.highlight((Math.max(this.active, step > 0 ? -1 : 0) + step + count) % count);
      else if (key === 'Enter' && this.active !== -1) this.pick(this.active);
      else if (key === 'Enter' && isBusy) this.settle();
      else if (key === 'Escape' && isBusy) this.restore();
      else return;
      event.preventDefault();
    }

    /** The form waits until typed text has become a choice, and is not sent if it cannot. */
    async holdBack(event, form) {
      if (!this.isTyped || !this.input.isConnected || this.input.matches(':disabled')) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      await this.settle();
      // Later, because a form ignores a request while it is still handling this one.
      if (!this.isTyped) setTimeout(() => form.requestSubmit(event.submitter));
      else this.input.reportValidity();
    }

    /** Makes a choice of the text, or marks it as invalid. Only an emptied input empties the value. */
    async settle() {
      const text = this.input.value.trim();
      this.close();
      if (!this.isTyped) return;
      if (text === '' && !this.select.multiple) this.change(() => (this.select.value = ''));
      if (text === this.chosenLabel().trim()) return this.restore();

      const page = await this.fetchPage(1).catch(() => undefined);
      if (!this.isTyped || this.input.value.trim() !== text) return;
      const { options = [], more } = page ?? {};
      const exact = options.filter(
        ({ label }) => label.trim().toLowerCase() === text.toLowerCase(),
      );
      const [meant, rival] = exact.length > 0 || more ? exact : options;
      if (meant && !rival && !meant.attributes?.disabled) return this.choose(meant);
      const outcome = options.length > 0 ? this.texts.choose : this.texts.none;
      this.status.textContent = page ? outcome : this.texts.failed;
      this.input.setCustomValidity(page ? this.texts.choose : this.texts.failed);
    }

    chosenLabel() {
      if (this.select.multiple || this.select.value === '') return '';
      return this.select.selectedOptions[0].textContent.replace(/[\r\n]/g, '');
    }

    async fetchPage(page, signal) {
      const { searchUrl, searchField: field, searchWithin: within } = this.select.dataset;
      const url = new URL(searchUrl, document.baseURI);
      const q = this.isTyped ? this.input.value.trim() : '';
      for (const [name, value] of Object.entries({ field, q, page, ...(within && { within }) }))
        url.searchParams.set(name, value);
      const response = await fetch(url, { signal, headers: { accept: 'application/json' } });
      if (!response.ok) throw new Error(response.statusText);
      return response.json();
    }

    async search(page, active = -1) {
      clearTimeout(this.timer);
      this.request?.abort();
      const { signal } = (this.request = new AbortController());
      try {
        this.showMatches(page, await this.fetchPage(page, signal));
        this.highlight(active);
      } catch {
        if (!signal.aborted) this.status.textContent = this.texts.failed;
      }
    }

    showMatches(page, { options, more }) {
      const all = page === 1 ? options : [...this.matches, ...options];
      this.page = page;
      this.matches = [...new Map(all.map((match) => [match.value, match])).values()];
      const entries = more ? [...this.matches, { label: this.texts.more }] : this.matches;
      const items = entries.map(({ label, attributes }, index) => {
        const state = { role: 'option', 'aria-disabled': attributes?.disabled ? 'true' : null };
        return element('li', { id: `${this.list.id}-${index}`, ...state }, label);
      });
      this.showItems(items);
      const count = this.texts.count.replace('{count}', this.matches.length + (more ? '+' : ''));
      this.status.textContent = items.length > 0 ? count : this.texts.none;
    }

    showItems(items) {
      this.list.replaceChildren(...items);
      this.list.hidden = items.length === 0;
      this.input.setAttribute('aria-expanded', items.length > 0);
    }

    highlight(index) {
      const item = this.list.children[index];
      this.active = item ? index : -1;
      for (const each of this.list.children) each.setAttribute('aria-selected', each === item);
      if (item) this.input.setAttribute('aria-activedescendant', item.id);
      else this.input.removeAttribute('aria-activedescendant');
      item?.scrollIntoView({ block: 'nearest' });
    }

    /** The item after the matches asks for more of them. */
    pick(index) {
      const match = this.matches[index];
      if (index === this.matches.length) this.search(this.page + 1, index);
      else if (match && !match.attributes?.disabled) this.choose(match);
    }

    choose({ value, label }) {
      const known = [...this.select.options].find((option) => option.value === value);
      const option = known ?? this.select.appendChild(new Option(label, value));
      this.change(() => (option.selected = true));
    }

    change(edit) {
      edit();
      this.restore();
      this.select.dispatchEvent(new Event('change', { bubbles: true }));
    }

    /** Drops what was typed, and shows what would be submitted. */
    restore() {
      const selected = [...this.select.selectedOptions].filter(({ value }) => value !== '');
      this.close();
      this.isTyped = false;
      this.input.value = this.chosenLabel();
      this.input.setCustomValidity('');
      this.input.required = this.required && (!this.select.multiple || selected.length === 0);
      this.chosen.replaceChildren(...selected.map((option) => this.chosenItem(option)));
    }

    chosenItem(option) {
      const item = element('li', {}, `${option.textContent} `);
      const name = `${this.texts.remove}: ${option.textContent}`;
      const button = element('button', { type: 'button', 'aria-label': name }, '×');
      button.disabled = this.select.disabled;
      button.addEventListener('click', () => {
        this.change(() => (option.selected = false));
        this.input.focus();
      });
      item.append(button);
      return item;
    }

    close() {
      clearTimeout(this.timer);
      this.request?.abort();
      this.matches = [];
      this.status.textContent = '';
      this.showItems([]);
      this.highlight(-1);
    }
  }

  function addRow(button) {
    const collection = button.parentElement;
    const template = collection.querySelector(':scope > template');
    const { placeholder } = collection.dataset;
    const row = template.content.firstElementChild.cloneNode(true);
    const number = collection.querySelectorAll(':scope > fieldset').length + 1;
    numberRow(row, placeholder, collection.dataset.nextIndex++);
    const legend = row.querySelector('legend');
    legend.textContent = legend.textContent.replace(placeholder, number);
    template.before(row);
    enhance(row);
    row.querySelector('input:not([type=hidden]), select:not([hidden]), textarea')?.focus();
  }

  /** Only names and references are touched, never values or labels. */
  function numberRow(node, placeholder, index) {
    // A template is parsed as if scripts were off, so its stand-ins are real elements.
    if (node.localName === 'noscript') return node.replaceChildren();
    for (const name of ['name', 'id', 'for', 'aria-describedby']) {
      if (node.hasAttribute(name))
        node.setAttribute(name, node.getAttribute(name).replaceAll(placeholder, index));
    }
    for (const child of (node instanceof HTMLTemplateElement ? node.content : node).children)
      numberRow(child, placeholder, index);
  }

  /** Spares sending a file that the server would refuse. */
  function checkSize({ target }) {
    if (!target.matches('input[data-max-bytes]')) return;
    const isTooLarge = target.files[0]?.size > Number(target.dataset.maxBytes);
    target.setCustomValidity(isTooLarge ? target.dataset.tooLarge : '');
    if (isTooLarge) target.reportValidity();
  }

  function enhance(root) {
    for (const node of root.querySelectorAll('select[data-search-url], button[data-add-row]')) {
      if (upgraded.has(node)) continue;
      upgraded.add(node);
      if (node instanceof HTMLSelectElement) {
        new TypeAhead(node);
      } else {
        node.hidden = false;
        node.addEventListener('click', () => addRow(node));
      }
    }
  }

  function start() {
    enhance(document);
    document.addEventListener('change', checkSize);
    document.querySelector('[role=alert][id$="--summary"]')?.focus();
    // Forms may arrive later, as with htmx or Turbo.
    const observer = new MutationObserver(() => enhance(document));
    observer.observe(document.documentElement, { childList: true, subtree: true });
  }

  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
