import {
  ArrayMinSize,
  IsEmail,
  IsInt,
  IsOptional,
  Length,
  Min,
  NotEquals,
  Validate,
  ValidateNested,
  ValidatorConstraint,
  type ValidationArguments,
} from 'class-validator';
import {
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { classValidator, collection, defineForm, field, fieldset } from 'typeorm-bundle/forms';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { edit, post, useDatabase } from './support/harness.js';

@ValidatorConstraint({ name: 'notInEmail', async: true })
class NotInEmail {
  async validate(nick: string, { object }: ValidationArguments) {
    return !(object as Member).email.startsWith(nick);
  }
}

class Address {
  @Column({ default: '10115' }) @Length(5, 5) zip!: string;
}

@Entity()
class Member {
  @PrimaryGeneratedColumn() @IsInt() id!: number;
  @Column() @IsEmail() email!: string;
  @Column({ type: 'varchar', nullable: true })
  @IsOptional()
  @Validate(NotInEmail)
  @NotEquals('root', { groups: ['public'], message: '$value is reserved.' })
  nick!: string | null;
  @Column({ type: 'decimal', precision: 6, scale: 2, default: 0 }) @Min(0) fee!: number;
  @Column({ select: false, default: '' }) @Length(8) password!: string;
  @Column(() => Address) @ValidateNested() address!: Address;
  @OneToMany(() => Phone, (phone) => phone.member)
  @ArrayMinSize(1)
  @ValidateNested()
  phones!: Relation<Phone>[];
}

@Entity()
class Phone {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Length(3) number!: string;
  @Column({ default: '' }) @Length(3) carrier!: string;
  @ManyToOne(() => Member, (member) => member.phones) member!: Relation<Member>;
}

const validators = [classValidator()];
const Own = defineForm(Member, {
  fields: { email: true, nick: true, fee: true, password: true },
  validators,
});

describe('classValidator', () => {
  const db = useDatabase('mysql', [Member, Phone], (em) =>
    em.insert(Member, { id: 1, email: 'ada@example.com', address: { zip: 'bad' } }),
  );
  const codes = async (form: any, body: object) => (await post(form, db.em, 1, body)).codes;

  it("puts the entity's rules on their fields, and changes nothing", async () => {
    expect(
      await post(Own, db.em, 1, { email: 'nope', fee: '-1', password: 'short' }),
    ).toMatchObject({
      result: { messages: { email: [{ message: 'email must be an email' }] } },
      codes: { email: 'isEmail', fee: 'min', password: 'isLength' },
      entity: { email: 'ada@example.com' },
      writes: [],
    });
  });

  it('is not failed by fields outside the form or its group, nor by ones left alone', async () => {
    expect((await edit(Own, db.em, 1, { fee: '12.50' })).codes).toEqual({});
    const newcomer = { email: 'new@example.com', password: 'long enough' };
    expect((await post(Own, db.em, undefined, newcomer)).codes).toEqual({});
    await db.em.update(Member, 1, { email: 'old' });
    expect((await edit(Own, db.em, 1, { fee: 1 }, { validationGroup: ['fee'] })).codes).toEqual({});
  });

  it('runs custom constraints on the row as it would be saved', async () => {
    expect(await codes(Own, { nick: 'ada' })).toEqual({ nick: 'notInEmail' });
    expect(await codes(Own, { nick: 'ada', email: 'other@example.com' })).toEqual({});
  });

  it('shows its messages beside those of fields that could not be read', async () => {
    expect(await codes(Own, { email: 'nope', fee: 'free' })).toEqual({
      email: 'isEmail',
      fee: 'invalid_number',
    });
    const { codes: ofNew } = await post(Own, db.em, undefined, {
      nick: 'ada',
      password: 'long enough',
    });
    expect(ofNew).toEqual({ email: 'required' });
  });

  it('takes groups', async () => {
    const Public = defineForm(Member, {
      fields: { email: true, nick: true },
      validators: [classValidator({ groups: ['public'] })],
    });
    expect((await post(Public, db.em, 1, { email: 'nope', nick: 'root' })).result).toEqual({
      ok: false,
      messages: { nick: [{ code: 'notEquals', message: 'root is reserved.' }] },
    });
  });

  it.each([
    ['through @ValidateNested', { validators }, {}],
    ['with a validator of their own', {}, { validators }],
  ])('checks fieldsets and rows %s', async (_, outer, inner) => {
    const Nested = defineForm(Member, {
      fields: {
        address: fieldset({ fields: { zip: true }, ...inner }),
        phones: collection({ fields: { number: true }, ...inner }),
      },
      ignoreEntityRules: true,
      ...outer,
    });
    expect(await codes(Nested, { 'address[zip]': '1', 'phones[4][number]': '1' })).toEqual({
      'address[zip]': 'isLength',
      'phones[4][number]': 'isLength',
    });
    expect(await codes(Nested, { 'address[zip]': '12345', 'phones[4][number]': '123' })).toEqual(
      {},
    );
  });

  it('says where it belongs when it is put on a field', async () => {
    const Misplaced = defineForm(Member, {
      fields: { email: field({ validators }) },
      ignoreEntityRules: true,
    });
    await expect(codes(Misplaced, { email: 'x' })).rejects.toMatchObject({
      code: 'FORM_DEFINITION_INVALID',
    });
  });

  it('is asked for once by a form that would ignore rules', () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    onTestFinished(() => log.mockRestore());
    const fields = { email: true, address: true } as const;
    for (const options of [{}, { validators }, { ignoreEntityRules: true }]) {
      const definition = defineForm(Member, { fields, ...options });
      definition.create(db.em);
      definition.create(db.em);
    }
    expect(log.mock.calls).toEqual([
      [expect.stringMatching(/Member.*email, address\.zip.*classValidator/)],
    ]);
  });
});
