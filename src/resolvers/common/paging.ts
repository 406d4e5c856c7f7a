import { ArgsType, Field, Int, ObjectType, type ClassType } from 'type-graphql';
import { MAX_GROUPS, MAX_PAGE_SIZE, type Page, type PageRequest } from '../../store/paging.js';
import { SafeInt } from './scalars.js';

export const FIRST_DESCRIPTION = `How many items to return, up to ${MAX_PAGE_SIZE}.`;

@ArgsType()
export class PageArgs implements PageRequest {
  @Field(() => Int, { description: FIRST_DESCRIPTION })
  first = 50;

  @Field(() => String, {
    nullable: true,
    description: "The previous page's `pageInfo.endCursor`. Leave it out for the first page.",
  })
  after?: string | null;
}

@ArgsType()
export class GroupPageArgs extends PageArgs {
  @Field(() => Int, { description: `How many groups to return, up to ${MAX_GROUPS}.` })
  override first = 500;
}

@ObjectType({ description: 'Says whether a list goes on after this page, and how to fetch the next page.' })
export class PageInfo {
  @Field(() => Boolean, { description: 'Whether more items follow this page.' })
  hasNextPage!: boolean;

  @Field(() => String, {
    nullable: true,
    description: 'The cursor to pass as `after` to fetch the next page. Null on an empty page.',
  })
  endCursor!: string | null;
}

/** A page with a lazy `totalCount`, so that the whole list is counted only if the client selects that field. */
export interface CountedPage<Node> extends Page<Node> {
  totalCount: () => Promise<number>;
  /** Such a list has no filter that could be mistaken. */
  warnings: [];
}

export async function withTotalCount<Node>(
  page: Promise<Page<Node>>,
  totalCount: () => Promise<number>,
): Promise<CountedPage<Node>> {
  return { ...(await page), totalCount, warnings: [] };
}

/**
 * Makes the GraphQL type of one page of a list, such as `PlayerConnection`. `isCounted` adds a `totalCount` field,
 * and `hasWarnings` a list of warnings about the filter.
 */
export function connectionType(
  name: string,
  node: () => ClassType,
  { isCounted = true, hasWarnings = false } = {},
): ClassType {
  @ObjectType(`${name}Connection`, { description: `One page of a list of \`${name}\`.` })
  class Connection {
    @Field(() => [node()], { description: "This page's items." })
    nodes!: unknown[];

    @Field(() => PageInfo, { description: 'Whether there are more items, and the cursor of the next page.' })
    pageInfo!: PageInfo;
  }
  if (isCounted) {
    Field(() => SafeInt, {
      simple: true,
      description: 'The number of items in the whole list, over all pages.',
    })(Connection.prototype, 'totalCount');
  }
  if (hasWarnings) {
    Field(() => [String], {
      description: "Likely mistakes in the list's filter, such as an event that the game has never logged.",
    })(Connection.prototype, 'warnings');
  }
  return Connection;
}
