/** The column options `width` and `zerofill`, which TypeORM 0.3 has and 1.0 dropped. */
export function displayOptionsOf(column: object): { displayWidth?: number; zerofill?: true } {
  const width = 'width' in column && typeof column.width === 'number' ? column.width : undefined;
  const isZerofill = 'zerofill' in column && column.zerofill === true;
  return { displayWidth: width, zerofill: isZerofill || undefined };
}
