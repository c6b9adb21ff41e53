// Adds a type-ahead to selects in search mode, and makes "add a row" work.
// The <select> stays the source of what is submitted.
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

  class TypeAhead {
    matches = [];
    active = -1;
    page = 1;

    constructor(select) {
      const { id } = select;
      const copied = (name) => [name, select.getAttribute(name)];
      this.select = select;
      this.texts = JSON.parse(select.dataset.searchTexts);
      this.required = select.required;
      this.list = element('ul', {
        id: `${id}--matches`,
        role: 'listbox',
        'aria-label': select.labels[0]?.textContent ?? null,
        hidden: '',
      });
      this.chosen = element('ul', { class: 'form-search-chosen' });
      this.status = element('div', { role: 'status', class: 'form-search-status' });
      this.input = element('input', {
        ...Object.fromEntries(
          ['id', 'class', 'aria-describedby', 'aria-invalid', 'disabled'].map(copied),
        ),
        type: 'text',
        role: 'combobox',
        autocomplete: 'off',
        placeholder: select.querySelector('option[value=""]')?.textContent || null,
        'aria-autocomplete': 'list',
        'aria-expanded': 'false',
        'aria-controls': this.list.id,
      });

      const wrapper = element('div', { class: 'form-search' });
      wrapper.append(...(select.multiple ? [this.chosen] : []), this.input, this.list, this.status);
      Object.assign(select, { id: `${id}--value`, hidden: true, required: false });
      select.style.display = 'none';
      select.after(wrapper);
      this.showChosen();
      this.listen();
    }

    listen() {
      this.input.addEventListener('input', () => {
        this.close();
        if (!this.select.multiple && this.input.value.trim() === '')
          this.setValue(() => (this.select.value = ''));
        this.timer = setTimeout(() => this.search(1), TYPING_PAUSE);
      });
      this.input.addEventListener('click', () => this.list.hidden && this.search(1));
      this.input.addEventListener('keydown', (event) => this.press(event));
      this.input.addEventListener('blur', () => this.dismiss());
      // Keeps the focus in the input, so that the click arrives before the list closes.
      this.list.addEventListener('mousedown', (event) => event.preventDefault());
      this.list.addEventListener('click', (event) =>
        this.choose([...this.list.children].indexOf(event.target.closest('li'))),
      );
      this.select.form?.addEventListener('reset', () => setTimeout(() => this.showChosen()));
    }

    press(event) {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      const count = this.list.children.length;
      if (event.isComposing) return;
      if (step && this.list.hidden) this.search(1);
      else if (step)
        this.highlight((Math.max(this.active, step > 0 ? -1 : 0) + step + count) % count);
      else if (event.key === 'Enter' && (!this.list.hidden || this.term() !== ''))
        this.choose(this.matches.length === 1 ? 0 : this.active);
      else if (event.key === 'Escape') this.dismiss();
      else return;
      event.preventDefault();
    }

    /** What was typed. The chosen option's own label is not a search. */
    term() {
      return this.input.value === this.chosenLabel() ? '' : this.input.value.trim();
    }

    chosenLabel() {
      return this.select.multiple || this.select.value === ''
        ? ''
        : this.select.selectedOptions[0].textContent.replace(/[\r\n]/g, '');
    }

    async search(page) {
      this.request?.abort();
      const request = (this.request = new AbortController());
      const url = new URL(this.select.dataset.searchUrl, document.baseURI);
      for (const [name, value] of Object.entries({
        field: this.select.dataset.searchField,
        q: this.term(),
        page,
      }))
        url.searchParams.set(name, value);
      try {
        const response = await fetch(url, {
          signal: request.signal,
          headers: { accept: 'application/json' },
        });
        if (!response.ok) throw new Error(response.statusText);
        this.showMatches(page, await response.json());
      } catch {
        if (!request.signal.aborted) this.status.textContent = this.texts.failed;
      }
    }

    showMatches(page, { options, more }) {
      const first = page === 1 ? -1 : this.matches.length;
      this.page = page;
      this.matches = page === 1 ? options : [...this.matches, ...options];
      const items = [...this.matches, ...(more ? [{ label: this.texts.more }] : [])].map(
        ({ label, attributes }, index) =>
          element(
            'li',
            {
              id: `${this.list.id}-${index}`,
              role: 'option',
              'aria-disabled': attributes?.disabled ? 'true' : null,
            },
            label,
          ),
      );
      this.list.replaceChildren(...items);
      this.setOpen(items.length > 0);
      this.highlight(first);
      this.status.textContent =
        items.length === 0
          ? this.texts.none
          : this.texts.count.replace('{count}', `${this.matches.length}${more ? '+' : ''}`);
    }

    highlight(index) {
      this.active = index;
      [...this.list.children].forEach((item, position) =>
        item.setAttribute('aria-selected', position === index),
      );
      const item = this.list.children[index];
      if (item) this.input.setAttribute('aria-activedescendant', item.id);
      else this.input.removeAttribute('aria-activedescendant');
      item?.scrollIntoView({ block: 'nearest' });
    }

    choose(index) {
      if (index === -1) return;
      const match = this.matches[index];
      if (!match) return void this.search(this.page + 1);
      if (match.attributes?.disabled) return;
      const option =
        [...this.select.options].find(({ value }) => value === match.value) ??
        this.select.appendChild(new Option(match.label, match.value));
      this.setValue(() => (option.selected = true));
      this.dismiss();
    }

    setValue(change) {
      change();
      this.select.dispatchEvent(new Event('change', { bubbles: true }));
    }

    showChosen() {
      const selected = [...this.select.selectedOptions].filter(({ value }) => value !== '');
      this.input.value = this.chosenLabel();
      this.input.required = this.required && (!this.select.multiple || selected.length === 0);
      if (this.select.multiple)
        this.chosen.replaceChildren(...selected.map((option) => this.chosenItem(option)));
    }

    chosenItem(option) {
      const item = element('li', {}, `${option.textContent} `);
      const button = element(
        'button',
        { type: 'button', 'aria-label': `${this.texts.remove}: ${option.textContent}` },
        '×',
      );
      button.disabled = this.select.disabled;
      button.addEventListener('click', () => {
        this.setValue(() => (option.selected = false));
        this.showChosen();
        this.input.focus();
      });
      item.append(button);
      return item;
    }

    /** Text that was typed but not chosen is dropped, so the input shows what is submitted. */
    dismiss() {
      this.close();
      this.showChosen();
    }

    close() {
      clearTimeout(this.timer);
      this.request?.abort();
      this.matches = [];
      this.status.textContent = '';
      this.list.replaceChildren();
      this.highlight(-1);
      this.setOpen(false);
    }

    setOpen(open) {
      this.list.hidden = !open;
      this.input.setAttribute('aria-expanded', open);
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
    for (const name of ['name', 'id', 'for', 'aria-describedby']) {
      if (node.hasAttribute(name))
        node.setAttribute(name, node.getAttribute(name).replaceAll(placeholder, index));
    }
    for (const child of (node instanceof HTMLTemplateElement ? node.content : node).children)
      numberRow(child, placeholder, index);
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
    document.querySelector('[role=alert][id$="--summary"]')?.focus();
    // Forms may arrive later, as with htmx or Turbo.
    new MutationObserver(() => enhance(document)).observe(document.documentElement, {
      childList: true,
      subtree: true,
    });
  }

  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
