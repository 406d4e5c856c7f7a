import { Arg, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import { Webhook } from '../../entities/webhook.js';
import { saveWebhook } from '../../store/alerts/webhooks.js';
import { deleteRow, requireRow } from '../../store/saved-rows.js';
import { REPORT_COST } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { SaveWebhookInput, WebhookTest, WebhookType } from './webhook-types.js';

const WEBHOOK_ID = { description: "The webhook's id." };

@Resolver(() => WebhookType)
export class WebhookResolver {
  @Needs('ADMIN')
  @FieldResolver(() => String, { description: "The host and any port of the webhook's URL. Needs `ADMIN`." })
  host(@Root() { url }: Webhook): string {
    return new URL(url).host;
  }

  @Needs('ADMIN')
  @FieldResolver(() => String, {
    nullable: true,
    description:
      'The secret with which a receiver verifies signatures, beginning `whsec_`. Null unless the format is `JSON`. Needs `ADMIN`.',
  })
  signingSecret(@Root() { format, secret }: Webhook): string | null {
    return format === 'JSON' ? secret : null;
  }

  @Needs('ADMIN')
  @Mutation(() => WebhookType, { description: 'Creates a webhook, or changes the one with the given id.' })
  async saveWebhook(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, {
      nullable: true,
      description: 'The webhook to change. Leave it out to create one.',
    })
    id: string | null | undefined,
    @Arg('input', () => SaveWebhookInput, { description: "The webhook's name, format and URL." })
    input: SaveWebhookInput,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Webhook> {
    const game = await authorisedGame(db, principal, slug);
    if (input.url != null) scheduler.alerts.checkUrl(input.url);
    return saveWebhook(db, game, id ?? null, input);
  }

  @Needs('ADMIN')
  @Mutation(() => WebhookTest, {
    complexity: REPORT_COST,
    description: 'Sends a test message to a webhook, once, and waits up to 10 seconds for its answer.',
  })
  async testWebhook(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, WEBHOOK_ID) id: string,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<WebhookTest> {
    const game = await authorisedGame(db, principal, slug);
    return { error: await scheduler.alerts.sendTest(game, await requireRow(db, Webhook, game, id)) };
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description:
      'Deletes a webhook and its deliveries, sent or not, and returns its id. Its alerts stay, and no longer go to it.',
  })
  async deleteWebhook(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, WEBHOOK_ID) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteRow(db, Webhook, await authorisedGame(db, principal, slug), id);
  }
}
