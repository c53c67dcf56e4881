// Sorts each table by the column that is clicked, and hides the rows that the filters leave out.

function compare(
  left: HTMLTableCellElement | undefined,
  right: HTMLTableCellElement | undefined,
  sign: number,
): number {
  const [a = '', b = ''] = [left, right].map((cell) => cell?.dataset.value ?? cell?.textContent);
  if (a === '' || b === '') return Number(a === '') - Number(b === '');
  const difference = Number(a) - Number(b);
  return sign * (Number.isNaN(difference) ? a.localeCompare(b, 'en', { numeric: true }) : difference);
}

function sortBy(heading: HTMLTableCellElement): void {
  const [body, column] = [heading.closest('table')?.tBodies[0], heading.cellIndex];
  const sign = heading.ariaSort === 'ascending' ? -1 : 1;
  for (const other of heading.parentElement?.children ?? []) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? 'ascending' : 'descending';
  body?.append(...[...body.rows].sort((left, right) => compare(left.cells[column], right.cells[column], sign)));
}

const filters = [...document.querySelectorAll<HTMLSelectElement>('select[data-column]')];

/** A row stays if it lacks the parameter, as those of other schemes do. */
function filterRows(): void {
  for (const row of document.querySelectorAll<HTMLTableRowElement>('#points tbody tr')) {
    row.hidden = filters.some(({ selectedIndex, value, dataset }) => {
      const found = row.cells[Number(dataset.column)]?.textContent ?? '';
      return selectedIndex > 0 && found !== '' && found !== value;
    });
  }
  document.dispatchEvent(new Event('filtered'));
}

for (const heading of document.querySelectorAll<HTMLTableCellElement>('thead th'))
  heading.addEventListener('click', () => sortBy(heading));
for (const filter of filters) filter.addEventListener('change', filterRows);

export {};
