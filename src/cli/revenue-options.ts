import { Option, type Command } from 'commander';
import { MONEY_UNITS, REVENUE_KINDS, type Game, type RevenueSetting } from '../entities/game.js';
import { InputError } from '../errors.js';
import type { Db } from '../store/database.js';
import { eventsOf, type RevenueChanges } from '../store/revenue-settings.js';
import { findUsualRevenue } from '../store/usual-revenue.js';
import { oneOf, pair } from './arguments.js';

type Names = [event: string, amountProperty: string];

/** The values of the options that `addRevenueOptions` adds. */
export interface RevenueOptions extends Omit<RevenueSetting, 'event' | 'amountProperty'> {
  revenue?: Names;
  addRevenue?: Names;
  removeRevenue?: string;
  findRevenue?: true;
}

/** Adds the options of `game update` that change a game's revenue events. */
export function addRevenueOptions(command: Command): Command {
  const names = (text: string): Names => pair(text, ':', 'purchase:price');
  const ways = ['revenue', 'addRevenue', 'removeRevenue', 'findRevenue'];
  const alone = (option: Option): Option =>
    option.conflicts(ways.filter((way) => way !== option.attributeName()));
  return command
    .addOption(
      alone(
        new Option(
          '--revenue <event:property>',
          "the game's first revenue event and the property that holds its amount, such as purchase:price",
        ).argParser(names),
      ),
    )
    .addOption(
      alone(
        new Option(
          '--add-revenue <event:property>',
          'add another revenue event, or change the setting of one',
        ).argParser(names),
      ),
    )
    .addOption(alone(new Option('--remove-revenue <event>', 'stop counting an event as revenue')))
    .addOption(
      alone(new Option('--find-revenue', 'add the purchases, ads and refunds that have the usual names')),
    )
    .option(
      '--kind <kind>',
      'what the revenue event is: purchase (the default), ad or refund',
      oneOf(REVENUE_KINDS),
    )
    .option(
      '--currency-property <name>',
      'the property of the revenue event that holds its currency',
      'currency',
    )
    .option('--default-currency <code>', 'the currency of a revenue event that has none')
    .option(
      '--unit <unit>',
      "the unit of the amount: major (4.99; the default), hundredths (499), thousandths, millionths, or minor (the currency's own smallest)",
      oneOf(MONEY_UNITS),
    )
    .option(
      '--order-id-property <name>',
      "the property with the order's id, so that an order that is sent twice counts once",
    );
}

/** Converts the options into the changes to store. */
export async function revenueChangesOf(db: Db, game: Game, options: RevenueOptions): Promise<RevenueChanges> {
  const { currencyProperty, defaultCurrency, unit, kind, orderIdProperty, removeRevenue } = options;
  const names = options.revenue ?? options.addRevenue;
  const settings = game.revenueSettings;
  if (names) {
    const setting = {
      event: names[0],
      amountProperty: names[1],
      currencyProperty,
      defaultCurrency,
      unit,
      kind,
      orderIdProperty,
    };
    if (options.revenue) return { revenue: setting };
    const index = eventsOf(settings).indexOf(setting.event);
    return { revenueSettings: index < 0 ? [...settings, setting] : settings.with(index, setting) };
  }

  const hasCurrency = defaultCurrency !== undefined || currencyProperty !== 'currency';
  const part =
    (unit && 'unit') ?? (kind && 'kind') ?? (orderIdProperty && 'order id') ?? (hasCurrency && 'currency');
  if (part) throw new InputError(`The ${part} is part of the revenue setting. Give --revenue too.`);
  if (removeRevenue !== undefined) {
    if (!eventsOf(settings).includes(removeRevenue))
      throw new InputError(
        `${JSON.stringify(removeRevenue)} is no revenue event of ${game.slug}, which has ${eventsOf(settings).join(', ') || 'none'}.`,
      );
    return { revenueSettings: settings.filter(({ event }) => event !== removeRevenue) };
  }
  if (!options.findRevenue) return {};
  const found = await findUsualRevenue(db, game);
  if (found.length === 0)
    throw new InputError(
      `No ${settings.length > 0 ? 'other ' : ''}event has the usual names of a purchase, an ad or a refund, and an amount. Name one with --add-revenue.`,
    );
  return { revenueSettings: [...settings, ...found] };
}
