import {
  Column,
  Entity,
  Index,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { Track } from './chinook-catalog.js';
import { money, NO_ACTION, optionalText, text } from './chinook-columns.js';

abstract class Contact {
  @Column(optionalText('Address', 70)) address!: string | null;
  @Column(optionalText('City', 40)) city!: string | null;
  @Column(optionalText('State', 40)) state!: string | null;
  @Column(optionalText('Country', 40)) country!: string | null;
  @Column(optionalText('PostalCode', 10)) postalCode!: string | null;
  @Column(optionalText('Phone', 24)) phone!: string | null;
  @Column(optionalText('Fax', 24)) fax!: string | null;
}

@Entity('Employee')
export class Employee extends Contact {
  @PrimaryGeneratedColumn({ name: 'EmployeeId' }) id!: number;
  @Column(text('LastName', 20)) lastName!: string;
  @Column(text('FirstName', 20)) firstName!: string;
  @Column(optionalText('Title', 30)) title!: string | null;

  @Index('IFK_EmployeeReportsTo')
  @ManyToOne(() => Employee, (employee) => employee.reports, NO_ACTION)
  @JoinColumn({ name: 'ReportsTo', foreignKeyConstraintName: 'FK_EmployeeReportsTo' })
  reportsTo!: Relation<Employee> | null;

  @Column({ name: 'BirthDate', type: 'datetime', nullable: true }) birthDate!: Date | null;
  @Column({ name: 'HireDate', type: 'datetime', nullable: true }) hireDate!: Date | null;
  @Column(optionalText('Email', 60)) email!: string | null;
  @OneToMany(() => Employee, (employee) => employee.reportsTo) reports!: Employee[];
  @OneToMany(() => Customer, (customer) => customer.supportRep) customers!: Customer[];
}

@Entity('Customer')
export class Customer extends Contact {
  @PrimaryGeneratedColumn({ name: 'CustomerId' }) id!: number;
  @Column(text('FirstName', 40)) firstName!: string;
  @Column(text('LastName', 20)) lastName!: string;
  @Column(optionalText('Company', 80)) company!: string | null;
  @Column(text('Email', 60)) email!: string;

  @Index('IFK_CustomerSupportRepId')
  @ManyToOne(() => Employee, (employee) => employee.customers, NO_ACTION)
  @JoinColumn({ name: 'SupportRepId', foreignKeyConstraintName: 'FK_CustomerSupportRepId' })
  supportRep!: Relation<Employee> | null;

  @OneToMany(() => Invoice, (invoice) => invoice.customer) invoices!: Invoice[];
}

@Entity('Invoice')
export class Invoice {
  @PrimaryGeneratedColumn({ name: 'InvoiceId' }) id!: number;

  @Index('IFK_InvoiceCustomerId')
  @ManyToOne(() => Customer, (customer) => customer.invoices, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'CustomerId', foreignKeyConstraintName: 'FK_InvoiceCustomerId' })
  customer!: Relation<Customer>;

  @Column({ name: 'InvoiceDate', type: 'datetime' }) invoiceDate!: Date;
  @Column(optionalText('BillingAddress', 70)) billingAddress!: string | null;
  @Column(optionalText('BillingCity', 40)) billingCity!: string | null;
  @Column(optionalText('BillingState', 40)) billingState!: string | null;
  @Column(optionalText('BillingCountry', 40)) billingCountry!: string | null;
  @Column(optionalText('BillingPostalCode', 10)) billingPostalCode!: string | null;
  @Column(money('Total')) total!: string;
  @OneToMany(() => InvoiceLine, (line) => line.invoice) lines!: InvoiceLine[];
}

@Entity('InvoiceLine')
export class InvoiceLine {
  @PrimaryGeneratedColumn({ name: 'InvoiceLineId' }) id!: number;

  @Index('IFK_InvoiceLineInvoiceId')
  @ManyToOne(() => Invoice, (invoice) => invoice.lines, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'InvoiceId', foreignKeyConstraintName: 'FK_InvoiceLineInvoiceId' })
  invoice!: Relation<Invoice>;

  @Index('IFK_InvoiceLineTrackId')
  @ManyToOne(() => Track, { ...NO_ACTION, nullable: false })
  @JoinColumn({ name: 'TrackId', foreignKeyConstraintName: 'FK_InvoiceLineTrackId' })
  track!: Relation<Track>;

  @Column(money('UnitPrice')) unitPrice!: string;
  @Column({ name: 'Quantity', type: 'int' }) quantity!: number;
}
